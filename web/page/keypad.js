// The keys that a tablet lacks. Each sends what the same key of an xterm would.

/**
 * @typedef {object} Key
 * @property {string} label
 * @property {string} [text] what it sends
 * @property {string} [name] in the gateway's list of special keys, for a key that no xterm has
 * @property {Key} [shifted]
 * @property {boolean} [only3270] a host that takes lines would get nonsense from it
 * @property {string} [look] its classes
 */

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

/** @type {Key[][]} */
const CONTROLS = [
  [
    { label: 'Menu', text: CTRL_G, look: 'menu' },
    { label: 'PA1', text: `${ESC}1`, only3270: true },
    { label: 'PA2', text: `${ESC}2`, only3270: true },
    { label: 'PA3', text: `${ESC}3`, only3270: true },
    { label: 'Attn', name: 'Attn', only3270: true, shifted: { label: 'SysReq', name: 'SysReq' } },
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
    { label: '↑', text: `${CSI}A` },
    { label: 'Back Tab', text: `${CSI}Z` },
    { label: 'Tab', text: '\t' },
  ], [
    SHIFT,
    { label: '←', text: `${CSI}D` },
    { label: '↓', text: `${CSI}B` },
    { label: '→', text: `${CSI}C` },
    { label: 'Enter', text: '\r', look: 'enter' },
  ],
];

/** @param {string} plain @param {string} shifted @returns {Key[]} */
function characters(plain, shifted) {
  return Array.from(plain, (text, index) => ({
    label: text, text, shifted: { label: shifted.charAt(index), text: shifted.charAt(index) },
  }));
}

/** @type {Key[][]} */
const LETTERS = [
  [...characters('1234567890-=', '!@#$%^&*()_+'), { label: '⌫', text: '\x7f' }],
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
  #at3270 = false;

  /**
   * @param {Record<'functions' | 'controls' | 'letters', HTMLElement>} blocks
   * @param {(text: string) => void} send
   */
  constructor(blocks, send) {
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
    return (this.#held.has(SHIFT) ? key.shifted : key) ?? key;
  }

  /** @param {Key} key */
  #press(key) {
    const { text = '', name } = this.#meaning(key);

    if (key === SHIFT || key === CTRL) {
      if (!this.#held.delete(key)) this.#held.add(key);
    } else {
      const control = this.#held.has(CTRL) && /^[@-_a-z]$/.test(text);

      if (name) this.#send(`${CTRL_G}k${name}\r`);
      else this.#send(control ? String.fromCharCode(text.charCodeAt(0) & 0x1f) : text);
      this.#held.clear();
    }
    this.#draw();
  }

  #draw() {
    for (const [button, key] of this.#buttons) {
      button.textContent = this.#meaning(key).label;
      button.disabled = key.only3270 === true && !this.#at3270;
      if (key === SHIFT || key === CTRL)
        button.setAttribute('aria-pressed', String(this.#held.has(key)));
    }
  }
}
