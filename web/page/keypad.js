// The keys that a tablet lacks. Each sends what the same key of an xterm would.

/**
 * @typedef {object} Key
 * @property {string} label
 * @property {string} [spoken] its name for a screen reader, where the label is a sign
 * @property {string} [text] what it sends
 * @property {string} [name] in the gateway's list of special keys, for a key that no xterm has
 * @property {Key} [shifted]
 * @property {Key} [onLine] takes its place at a host that takes lines
 * @property {boolean} [only3270] a host that takes lines would get nonsense from it
 * @property {string} [look] its classes
 */

import { LITERAL } from './keyboard.js';

const ESC = '\x1b';
const CSI = '\x1b[';
const CTRL_G = '\x07';

/** @type {Key[]} */
const FUNCTIONS = ['P', 'Q', 'R', 'S', 15, 17, 18, 19, 20, 21, 23, 24].map((code, index) => ({
  label: `PF${index + 1}`,
  text: typeof code === 'string' ? `${ESC}O${code}` : `${CSI}${code}~`,
  shifted: {
    label: `PF${index + 13}`,
    text: typeof code === 'string' ? `${CSI}1;2${code}` : `${CSI}${code};2~`,
  },
}));

/** @type {Key} */
const SHIFT = { label: 'Shift', look: 'wide' };
/** @type {Key} */
const CTRL = { label: 'Ctrl', look: 'wide' };
/** @type {Key} */
const BREAK = { label: 'Break' };

/** @type {Key[][]} */
const CONTROLS = [
  [
    { label: 'Menu', text: CTRL_G, look: 'menu' },
    { label: 'PA1', text: `${ESC}1`, only3270: true },
    { label: 'PA2', text: `${ESC}2`, only3270: true },
    { label: 'PA3', text: `${ESC}3`, only3270: true },
    { label: 'Attn', name: 'Attn', onLine: BREAK, shifted: { label: 'SysReq', name: 'SysReq' } },
  ], [
    { label: 'Esc', text: ESC },
    { label: 'Clear', text: `${CSI}21;3~`, only3270: true },
    { label: 'Reset', text: '\x12', only3270: true },
    { label: 'Erase EOF', text: '\x0b', only3270: true,
      shifted: { label: 'Erase Input', name: 'EraseInput' } },
    { label: 'Insert', text: `${CSI}2~` },
  ], [
    { label: 'Delete', text: `${CSI}3~` },
    { label: 'Home', text: `${CSI}H`, shifted: { label: 'End', text: `${CSI}F` } },
    { label: '↑', spoken: 'Up', text: `${CSI}A` },
    { label: 'Back Tab', text: `${CSI}Z` },
    { label: 'Tab', text: '\t', shifted: { label: 'New Line', name: 'NewLine' } },
  ], [
    SHIFT,
    { label: '←', spoken: 'Left', text: `${CSI}D` },
    { label: '↓', spoken: 'Down', text: `${CSI}B` },
    { label: '→', spoken: 'Right', text: `${CSI}C` },
    { label: 'Enter', text: '\r', look: 'enter' },
  ],
];

/** A screen reader passes over punctuation. @type {Record<string, string>} */
const SIGNS = {
  '-': 'Minus', '=': 'Equals', '!': 'Exclamation mark', '@': 'At', '#': 'Number sign',
  '$': 'Dollar', '%': 'Per cent', '^': 'Caret', '&': 'Ampersand', '*': 'Asterisk',
  '(': 'Left parenthesis', ')': 'Right parenthesis', '_': 'Underscore', '+': 'Plus',
  '[': 'Left bracket', ']': 'Right bracket', '\\': 'Backslash', '{': 'Left brace',
  '}': 'Right brace', '|': 'Bar', ';': 'Semicolon', "'": 'Apostrophe', '`': 'Grave accent',
  ':': 'Colon', '"': 'Quotation mark', '~': 'Tilde', ',': 'Comma', '.': 'Full stop', '/': 'Slash',
  '<': 'Less than', '>': 'Greater than', '?': 'Question mark',
};

/** @param {string} text @returns {Key} */
function character(text) {
  return { label: text, spoken: SIGNS[text], text };
}

/** @param {string} plain @param {string} shifted @returns {Key[]} */
function characters(plain, shifted) {
  return Array.from(plain, (text, index) =>
    ({ ...character(text), shifted: character(shifted.charAt(index)) }));
}

/** @type {Key[][]} */
const LETTERS = [
  [...characters('1234567890-=', '!@#$%^&*()_+'),
    { label: '⌫', spoken: 'Backspace', text: '\x7f' }],
  characters('qwertyuiop[]\\', 'QWERTYUIOP{}|'),
  [CTRL, ...characters("asdfghjkl;'`", 'ASDFGHJKL:"~')],
  [SHIFT, ...characters('zxcvbnm,./', 'ZXCVBNM<>?'),
    { label: 'Space', text: ' ', look: 'wide space' }],
];

export class Keypad {
  /** @type {Map<HTMLButtonElement, Key>} */
  #buttons = new Map();
  /** Shift and Ctrl hold for one key. @type {Set<Key>} */
  #held = new Set();
  #send;
  #sendBreak;
  #at3270 = false;

  /**
   * @param {Record<'functions' | 'controls' | 'letters', HTMLElement>} blocks
   * @param {(text: string) => void} send
   * @param {() => void} sendBreak
   */
  constructor(blocks, send, sendBreak) {
    this.#sendBreak = sendBreak;
    this.#send = send;
    this.#fill(blocks.functions, [FUNCTIONS]);
    this.#fill(blocks.controls, CONTROLS);
    this.#fill(blocks.letters, LETTERS);
    this.#draw();
  }

  /** @param {boolean} at3270 */
  offer3270Keys(at3270) {
    this.#at3270 = at3270;
    this.#draw();
  }

  /** @param {HTMLElement} block @param {Key[][]} rows */
  #fill(block, rows) {
    for (const row of rows)
      block.appendChild(document.createElement('div')).append(...row.map((key) => this.#cap(key)));
  }

  /** @param {Key} key */
  #cap(key) {
    const button = document.createElement('button');

    button.className = key.look ?? '';
    button.onclick = () => { this.#press(key); };
    this.#buttons.set(button, key);
    return button;
  }

  /** @param {Key} key */
  #meaning(key) {
    const shifted = this.#held.has(SHIFT) ? key.shifted : undefined;

    if (this.#at3270) return shifted ?? key;
    return key.onLine ?? (shifted && !shifted.name ? shifted : key);
  }

  /** A key does what its label says, whatever `keys` has bound to it. @param {Key} key */
  #textOf({ text = '', name }) {
    if (name) return `${CTRL_G}k${name}\r`;
    if (this.#held.has(CTRL) && /^[@-_a-z]$/.test(text))
      return String.fromCharCode(text.charCodeAt(0) & 0x1f);
    const plain = text === ESC || text === CTRL_G || /^[ -~]$/.test(text);
    return this.#at3270 && !plain ? LITERAL + text : text;
  }

  /** @param {Key} key */
  #press(key) {
    const meaning = this.#meaning(key);

    if (key === SHIFT || key === CTRL) {
      if (!this.#held.delete(key)) this.#held.add(key);
    } else {
      if (meaning === BREAK) this.#sendBreak();
      else this.#send(this.#textOf(meaning));
      this.#held.clear();
    }
    this.#draw();
  }

  #draw() {
    for (const [button, key] of this.#buttons) {
      const { label, spoken } = this.#meaning(key);

      button.textContent = label;
      button.ariaLabel = spoken ?? null;
      button.disabled = key.only3270 === true && !this.#at3270;
      if (key === SHIFT || key === CTRL) button.ariaPressed = String(this.#held.has(key));
    }
  }
}
