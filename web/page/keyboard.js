// The device's own keyboard. Text is taken here, and xterm.js is left the keys that are none: it
// would take Option+3 for Alt+3, and let other input overtake a word that a tablet holds open.

/** The gateway gives the key after this its default meaning. */
export const LITERAL = '\x1b[202~';

// eslint-disable-next-line @typescript-eslint/no-deprecated -- for modifiers, nothing replaces it
const ON_A_MAC = /Mac|iPad|iPhone/.test(navigator.userAgent + navigator.platform);
const MODIFIERS = new Set(['Shift', 'Control', 'Alt', 'AltGraph', 'Meta', 'CapsLock']);
const UNDECIDED = new Set(['Dead', 'Process', 'Unidentified']);
const COMPOSING = 229; // as a key's code

/** What a soft keyboard does without a key. @type {Record<string, string>} */
const EDITS = { deleteContentBackward: '\x7f', insertLineBreak: '\r', insertParagraph: '\r' };

/** Whether the layout makes a character of it. @param {KeyboardEvent} event */
function isText(event) {
  const { key, ctrlKey, altKey, metaKey } = event;

  if (Array.from(key).length !== 1 || metaKey) return false;
  if (event.getModifierState('AltGraph') && !ON_A_MAC) return true;
  if (!altKey) return !ctrlKey;
  // Windows has Ctrl+Alt for AltGr, and a Mac has Option.
  return ctrlKey !== ON_A_MAC && !/[a-z\d]/i.test(key);
}

/** Keys that xterm does not tell apart, in kitty's codes. @param {KeyboardEvent} event */
function distinctSequence({ key, code, shiftKey, ctrlKey, altKey, metaKey }) {
  if (altKey || metaKey) return undefined;
  if (key === 'Enter' && (shiftKey || ctrlKey)) return `\x1b[13;${ctrlKey ? 5 : 2}u`;
  if (key === 'Enter' && code === 'NumpadEnter') return '\x1b[57414u';
  if (ctrlKey && !shiftKey && /^[hijm]$/.test(key)) return `\x1b[${key.charCodeAt(0)};5u`;
  return undefined;
}

export class Keyboard {
  /** A host that takes lines gets the bytes of a plain xterm. */
  at3270 = false;
  #terminal;
  #sendBreak;
  #lastKey = '';
  /** What an input method holds open. @type {string | undefined} */
  #word;

  /**
   * @param {HTMLElement} element holds the terminal, and so sees its events first
   * @param {import('./xterm.js').Terminal} terminal
   * @param {() => void} sendBreak
   */
  constructor(element, terminal, sendBreak) {
    /**
     * @template {keyof HTMLElementEventMap} Name
     * @param {Name} name @param {(event: HTMLElementEventMap[Name]) => void} handle
     */
    const take = (name, handle) => {
      element.addEventListener(name, (event) => {
        event.stopPropagation();
        handle(event);
      }, true);
    };

    this.#terminal = terminal;
    this.#sendBreak = sendBreak;
    take('compositionstart', () => { this.#hold(''); });
    take('compositionupdate', ({ data }) => { if (this.#word !== undefined) this.#hold(data); });
    take('compositionend', ({ data }) => { this.#commit(data); });
    take('input', (event) => { this.#takeEdit(event); });
    take('keypress', () => undefined);
    element.addEventListener('keydown', (event) => {
      if (this.#takeKey(event)) event.stopPropagation();
    }, true);
    element.addEventListener('keyup', (event) => { this.#takeRelease(event); }, true);
    element.addEventListener('pointerdown', () => { this.#lastKey = ''; }, true);
    for (const name of ['paste', 'click', 'mousedown'])
      element.addEventListener(name, () => { this.finishWord(); }, true);
  }

  /** Call it before sending anything else, which would overtake the word. */
  finishWord() {
    if (this.#word === undefined) return;
    this.#commit(this.#word);
    // Only losing the focus makes an input method forget its word.
    this.#terminal.blur();
    this.#terminal.focus();
  }

  /** @param {string | undefined} word */
  #hold(word) {
    const { element, textarea, options } = this.#terminal;
    const shown = element?.querySelector('.composition-view');

    this.#word = word;
    if (!(shown instanceof HTMLElement) || !textarea) return;
    shown.textContent = word ?? '';
    shown.classList.toggle('active', word !== undefined);
    Object.assign(shown.style, { left: textarea.style.left, top: textarea.style.top,
      font: `${options.fontSize ?? 0}px ${options.fontFamily ?? ''}` });
  }

  /** @param {string} text */
  #commit(text) {
    if (this.#word === undefined) return;
    this.#hold(undefined);
    this.#terminal.input(text);
  }

  /** @param {Event} event */
  #takeEdit(event) {
    if (!(event instanceof InputEvent) || event.isComposing || this.#word !== undefined) return;
    const text = event.inputType === 'insertText' ? event.data : EDITS[event.inputType];

    if (text) this.#terminal.input(text);
    if (this.#terminal.textarea) this.#terminal.textarea.value = '';
  }

  /** False leaves the key to xterm.js. @param {KeyboardEvent} event */
  #takeKey(event) {
    const { key, code } = event;
    const afterEscape = this.#lastKey === 'Escape';

    if (key !== 'Shift') this.#lastKey = code === 'ControlRight' ? code : key;
    // eslint-disable-next-line @typescript-eslint/no-deprecated -- Safari has no other sign of it
    if (event.keyCode === COMPOSING || UNDECIDED.has(key) || MODIFIERS.has(key)) return true;
    if (event.isComposing && isText(event)) return true;
    this.finishWord();
    if ((key === 'Tab' && afterEscape) || this.#isForClipboard(event)) return true;
    const text = isText(event) ? key : this.at3270 && distinctSequence(event);

    if (text) this.#terminal.input(text);
    else if (code === 'Pause' || key === 'Cancel') this.#sendBreak();
    else return false;
    event.preventDefault();
    return true;
  }

  /** @param {KeyboardEvent} event */
  #isForClipboard({ ctrlKey, altKey, key, code }) {
    const letter = /^[a-z]$/i.test(key) ? `Key${key.toUpperCase()}` : code;

    return ctrlKey && !altKey &&
      (letter === 'KeyV' || (letter === 'KeyC' && this.#terminal.hasSelection()));
  }

  /** The right Ctrl is a key of its own when pressed alone. @param {KeyboardEvent} event */
  #takeRelease({ code }) {
    if (code !== 'ControlRight' || this.#lastKey !== code || !this.at3270) return;
    this.#lastKey = '';
    this.finishWord();
    this.#terminal.input('\x1b[57448u');
  }
}
