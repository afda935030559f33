// The WebSocket to the gateway. gateway/clients/web/connection.h describes its messages.

const MESSAGE_MAX = 4096;
const UNDRAWN_MAX = 8 * 1024 * 1024; // a browser cannot stop reading, so beyond this it hangs up
const HEARTBEAT_MS = 25000; // reverse proxies close a WebSocket that is silent for a minute

/**
 * @typedef {object} LineEvents
 * @property {() => void} opened
 * @property {(bytes: Uint8Array, drawn: () => void) => void} output
 * @property {(size: string) => void} picture
 * @property {(reason: string) => void} closed
 */

export class Line {
  #socket;
  #events;
  #size;
  #undrawn = 0;
  #reason = 'The gateway cannot be reached.';

  /**
   * @param {string} target HOST, HOST/NAME or nothing
   * @param {string} size
   * @param {LineEvents} events
   */
  constructor(target, size, events) {
    const url = new URL('terminal', location.href);
    const heartbeat = setInterval(() => { this.resize(this.#size); }, HEARTBEAT_MS);

    url.protocol = url.protocol.replace('http', 'ws');
    url.search = new URLSearchParams({ size, host: target }).toString();
    this.#events = events;
    this.#size = size;
    this.#socket = new WebSocket(url);
    this.#socket.binaryType = 'arraybuffer';
    this.#socket.onopen = () => {
      this.#reason = 'The connection was lost.';
      this.resize(this.#size);
      events.opened();
    };
    this.#socket.onmessage = (/** @type {MessageEvent<string | ArrayBuffer>} */ { data }) => {
      if (typeof data === 'string') this.#takeNote(data);
      else this.#takeOutput(new Uint8Array(data));
    };
    this.#socket.onclose = () => {
      clearInterval(heartbeat);
      events.closed(this.#reason);
    };
  }

  /** @param {Uint8Array} bytes */
  send(bytes) {
    if (this.#socket.readyState === WebSocket.CONNECTING)
      this.#socket.addEventListener('open', () => { this.send(bytes); });
    for (let at = 0; at < bytes.length && this.#isOpen; at += MESSAGE_MAX)
      this.#socket.send(bytes.subarray(at, at + MESSAGE_MAX));
  }

  /** @param {string} size */
  resize(size) {
    this.#size = size;
    if (this.#isOpen) this.#socket.send(size);
  }

  get #isOpen() {
    return this.#socket.readyState === WebSocket.OPEN;
  }

  /** @param {string} note */
  #takeNote(note) {
    const [word] = note.split(' ', 1);
    const rest = note.slice(note.indexOf(' ') + 1);

    if (word === 'picture') this.#events.picture(rest);
    else if (word === 'farewell') this.#reason = rest || 'The session has ended.';
  }

  /** @param {Uint8Array} bytes */
  #takeOutput(bytes) {
    this.#undrawn += bytes.length;
    this.#events.output(bytes, () => { this.#undrawn -= bytes.length; });
    if (this.#undrawn > UNDRAWN_MAX) {
      this.#reason = 'The host wrote faster than this browser could draw.';
      this.#socket.close();
    }
  }
}
