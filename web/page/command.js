// One of the ssh commands, on a WebSocket of its own. See gateway/clients/web/file_command.h.

import { MESSAGE_MAX, splitNote } from './line.js';

const UNSENT_MAX = 256 * 1024;
const POLL_MS = 20; // a WebSocket has no event for room

/**
 * @typedef {object} Outcome
 * @property {boolean} ok
 * @property {string} said
 * @property {Blob} output
 */

/** As one word of a command line. @param {string} text */
export function quote(text) {
  return `"${text.replace(/["\\$`]/g, '\\$&')}"`;
}

/** @param {WebSocket} socket @param {Blob} input @param {(share: number) => void} sent */
async function upload(socket, input, sent) {
  const isOpen = () => socket.readyState === WebSocket.OPEN;

  for (let at = 0; at < input.size && isOpen(); at += UNSENT_MAX) {
    const bytes = new Uint8Array(await input.slice(at, at + UNSENT_MAX).arrayBuffer());

    for (let start = 0; start < bytes.length && isOpen();)
      socket.send(bytes.subarray(start, start += MESSAGE_MAX));
    while (socket.bufferedAmount > 0 && isOpen())
      await new Promise((resume) => setTimeout(resume, POLL_MS));
    sent((at + bytes.length) / input.size);
  }
  if (isOpen()) socket.send('end');
}

/**
 * Closing the socket cancels the command.
 * @param {WebSocket} socket
 * @param {Blob} input
 * @param {{words: (text: string) => void, sent: (share: number) => void}} progress
 * @returns {Promise<Outcome>}
 */
export function runCommand(socket, input, progress) {
  /** @type {ArrayBuffer[]} */
  const output = [];
  let said = '';
  let received = 0;
  /** @param {ArrayBuffer} bytes */
  const takeOutput = (bytes) => {
    output.push(bytes);
    received += bytes.byteLength;
    progress.words(`${received} bytes`);
  };

  return new Promise((resolve) => {
    /** @param {boolean} ok @param {string} words */
    const finish = (ok, words) => {
      resolve({ ok, said: words.trim(), output: new Blob(output.splice(0)) });
      socket.close();
    };

    socket.onopen = () => {
      upload(socket, input, progress.sent)
        .catch(() => { finish(false, 'The file cannot be read.'); });
    };
    socket.onclose = () => { finish(false, 'It was broken off before its end.'); };
    socket.onmessage = (/** @type {MessageEvent<string | ArrayBuffer>} */ { data }) => {
      const [word, rest] = typeof data === 'string' ? splitNote(data) : ['', ''];

      if (typeof data !== 'string') takeOutput(data);
      else if (word === 'say') progress.words((said += rest).trim());
      else if (word === 'progress') progress.words(rest);
      else if (word === 'exit') finish(rest === '0', said);
      else if (word === 'farewell') finish(false, rest);
    };
  });
}
