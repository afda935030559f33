// The way to the gateway: one WebSocket after another, so that a session outlasts a reload or a
// loss of the network. gateway/clients/web/tab.h describes the messages.

import { storage } from './dom.js';

/** @typedef {import('./echo.js').Keys} Keys */
/** @typedef {import('./echo.js').State} State */
/** @typedef {import('./form.js').Form} Form */

export const MESSAGE_MAX = 4096;
const UNDRAWN_MAX = 8 * 1024 * 1024; // a browser cannot stop reading, so beyond this it hangs up
const HEARTBEAT_MS = 25000; // reverse proxies close a WebSocket that is silent for a minute
const DOUBT_MS = 3000; // without an answer to a key, before asking for a sign of life
const PATIENCE_MS = 8000; // for that sign, and for a WebSocket to open
const RETRY_MS = { first: 250, most: 4000 };

/** This script is in the version's folder, which is beside the page. */
const ROOT = new URL('..', import.meta.url);
const TOKEN_KEY = `token ${location.pathname}${location.search}`;

/**
 * @typedef {object} LineEvents
 * @property {(size: string) => void} picture
 * @property {(verbs: string[]) => void} offers
 * @property {(anew: boolean) => void} opened `anew` if it leads to another session than before
 * @property {(reason: string) => void} lost it goes on trying
 * @property {(reason: string) => void} closed
 */

/** A browser tells a page nothing about a failed handshake, but a plain request shows much. */
async function whyUnopened() {
  try {
    const { ok, status } = await fetch(new URL('healthz', ROOT), { cache: 'no-store' });

    return ok ? 'The gateway answers, but its WebSocket does not open. A proxy may not pass ' +
      'the Upgrade and Host headers on, or the listener\'s "origins" may lack this site.'
      : `A proxy answers ${status}: the gateway is probably not running.`;
  } catch {
    return 'The gateway cannot be reached. The network may be down, or the gateway stopped.';
  }
}

export class Line {
  #query;
  #echo;
  #events;
  /** @type {WebSocket | undefined} */
  #socket;
  #token = '';
  #size = '';
  /** Whether input may be sent; whether any socket has come that far since open(). */
  #welcome = false;
  #known = false;
  #paused = false;
  /** Input that the gateway may not have, in order. @type {Uint8Array[]} */
  #unconfirmed = [];
  /** The count of bytes before those. */
  #confirmed = 0;
  #sent = 0;
  #undrawn = 0;
  #retryMs = RETRY_MS.first;
  #timer = 0;
  #doubting = false;

  /**
   * @param {Record<string, string>} query
   * @param {import('./echo.js').Echo} echo
   * @param {LineEvents} events
   */
  constructor(query, echo, events) {
    const kept = storage('sessionStorage');
    // The token is stored only between two loads, or a copy of the tab would have it too.
    const takeToken = () => {
      this.#token = kept?.getItem(TOKEN_KEY) ?? this.#token;
      kept?.removeItem(TOKEN_KEY);
    };

    this.#query = query;
    this.#echo = echo;
    this.#events = events;
    takeToken();
    // A page that is left may be frozen and not unloaded, and would then hold its place for good.
    addEventListener('pagehide', () => {
      kept?.setItem(TOKEN_KEY, this.#token);
      this.#hangUp();
    });
    addEventListener('pageshow', ({ persisted }) => {
      if (persisted) takeToken();
      if (persisted && this.#timer) this.#connect();
    });
    addEventListener('online', () => { if (this.#timer) this.#connect(); });
  }

  /** @param {string} size */
  open(size) {
    this.#size = size;
    this.#connect();
  }

  /** A WebSocket that has this tab's token.
   * @param {string} path @param {Record<string, string>} query */
  dial(path, query) {
    const url = new URL(`${path}?${new URLSearchParams(query).toString()}`, ROOT);

    url.protocol = url.protocol.replace('http', 'ws');
    const socket = new WebSocket(url, ['terminal', this.#token].filter(Boolean));
    socket.binaryType = 'arraybuffer';
    return socket;
  }

  /** @param {Uint8Array} bytes @param {string} text the same, for local echo */
  send(bytes, text) {
    if (!this.#timer) return;
    this.#unconfirmed.push(bytes);
    this.#sent += bytes.length;
    if (!this.#welcome) return;
    this.#transmit(bytes);
    this.#echo.typed(text, this.#sent);
    if (!this.#doubting) this.#askAfter(DOUBT_MS);
    this.#doubting = true;
  }

  sendBreak() {
    if (this.#welcome) this.#socket?.send('break');
  }

  /** @param {string} size */
  resize(size) {
    this.#size = size;
    if (this.#welcome) this.#socket?.send(size);
  }

  /** @param {Uint8Array} bytes */
  #transmit(bytes) {
    for (let at = 0; at < bytes.length; at += MESSAGE_MAX)
      this.#socket?.send(bytes.subarray(at, at + MESSAGE_MAX));
  }

  /** The line always waits for one thing, until it is closed. @param {number} delay
   * @param {() => void} step */
  #after(delay, step) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(step, delay);
  }

  /** The gateway answers a size, unless it has paused. @param {number} delay */
  #askAfter(delay) {
    this.#after(delay, () => {
      this.resize(this.#size);
      this.#doubting = true;
      if (this.#paused) this.#askAfter(HEARTBEAT_MS);
      else this.#after(PATIENCE_MS, () => { this.#lose(); });
    });
  }

  #hangUp() {
    if (this.#socket) this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket?.close();
    this.#socket = undefined;
    this.#welcome = false;
  }

  #connect() {
    this.#hangUp();
    this.#socket = this.dial('terminal', { ...this.#query, size: this.#size });
    this.#socket.onclose = () => { this.#lose(); };
    this.#socket.onmessage = (/** @type {MessageEvent<string | ArrayBuffer>} */ { data }) => {
      this.#doubting = false;
      this.#askAfter(HEARTBEAT_MS);
      if (typeof data === 'string') this.#takeNote(data);
      else this.#takeOutput(new Uint8Array(data));
    };
    this.#after(PATIENCE_MS, () => { this.#lose(); });
  }

  #lose() {
    const wasOpen = this.#welcome;

    this.#hangUp();
    this.#after(this.#retryMs, () => { this.#connect(); });
    this.#retryMs = Math.min(this.#retryMs * 2, RETRY_MS.most);
    if (wasOpen) {
      this.#events.lost('The connection was lost.');
      return;
    }
    void whyUnopened().then((why) => {
      if (this.#timer && !this.#welcome) this.#events.lost(why);
    });
  }

  /** @param {string} reason */
  #close(reason) {
    this.#hangUp();
    clearTimeout(this.#timer);
    this.#timer = this.#confirmed = this.#sent = 0;
    this.#unconfirmed = [];
    this.#token = '';
    this.#known = false;
    this.#events.closed(reason);
  }

  /** @param {number} taken */
  #confirm(taken) {
    for (let first; this.#confirmed < taken && (first = this.#unconfirmed.shift());) {
      const rest = first.subarray(taken - this.#confirmed);

      this.#confirmed += first.length - rest.length;
      if (rest.length > 0) this.#unconfirmed.unshift(rest);
    }
  }

  /** Keys that were lost on the way go again, but never to another session.
   * @param {string} taken */
  #takeWelcome(taken) {
    const anew = this.#known && taken === 'new';

    if (anew) this.#unconfirmed = [];
    else if (this.#known) this.#confirm(Number(taken));
    this.#confirmed = Number(taken) || 0;
    this.#sent = this.#unconfirmed.reduce((sum, bytes) => sum + bytes.length, this.#confirmed);
    this.#welcome = this.#known = true;
    this.#retryMs = RETRY_MS.first;
    this.#echo.reset();
    this.#echo.typed('\0', this.#sent);
    this.#events.opened(anew);
    this.resize(this.#size);
    for (const bytes of this.#unconfirmed) this.#transmit(bytes);
  }

  /** @param {State} state */
  #takeState(state) {
    this.#paused = state.paused;
    this.#confirm(state.taken);
    this.#echo.setState(state);
  }

  /** @param {string} note */
  #takeNote(note) {
    const [word, rest] = splitNote(note);
    /** @type {unknown} */
    const value = ['state', 'form', 'keys'].includes(word) ? JSON.parse(rest) : undefined;

    if (word === 'state') this.#takeState(/** @type {State} */ (value));
    else if (word === 'form') this.#echo.setForm(/** @type {Form} */ (value));
    else if (word === 'keys') this.#echo.setKeys(/** @type {Keys} */ (value));
    else if (word === 'picture') this.#events.picture(rest);
    else if (word === 'offers') this.#events.offers(rest.split(' ').filter(Boolean));
    else if (word === 'token') this.#token = rest;
    else if (word === 'welcome') this.#takeWelcome(rest);
    else if (word === 'farewell') this.#close(rest || 'The session has ended.');
  }

  /** @param {Uint8Array} bytes */
  #takeOutput(bytes) {
    this.#undrawn += bytes.length;
    this.#echo.output(bytes, () => { this.#undrawn -= bytes.length; });
    if (this.#undrawn > UNDRAWN_MAX)
      this.#close('The host wrote faster than this browser could draw.');
  }
}

/** @param {string} note @returns {[word: string, rest: string]} */
export function splitNote(note) {
  const blank = note.indexOf(' ');

  return [note.slice(0, blank), note.slice(blank + 1)];
}
