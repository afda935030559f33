// Local echo. Keys that the gateway has yet to answer are drawn as guesses, over its last screen.
// They are taken back before its next output is drawn, so that screen stays the truth.
// gateway/clients/web/echo.h describes the notes.

import { Guess } from './form.js';
import { LITERAL } from './keyboard.js';

/** @typedef {{letters: string, bound: string[]}} Keys */
/** @typedef {{taken: number, paused: boolean, cursor?: number, insert?: boolean}} State */
/** @typedef {import('./xterm.js').IBufferCell} Cell */

const SAVE_CURSOR = '\x1b7'; // with the colours, on which the gateway's painter counts
const RESTORE_CURSOR = '\x1b8';
const NOTE_PATIENCE_MS = 50;
const GUESSES_MAX = 256;

const KEY_NAMES = new Map([
  ['\x7f', 'Backspace'], ['\x1b[3~', 'Delete'], ['\t', 'Tab'], ['\x1b[Z', 'Shift+Tab'],
  ['\x1b[H', 'Home'], ['\x1b[A', 'ArrowUp'], ['\x1b[B', 'ArrowDown'], ['\x1b[C', 'ArrowRight'],
  ['\x1b[D', 'ArrowLeft'],
]);

/** @param {Cell} cell @param {number} ink 0 for the default, or 1 to 16 @param {number} bold */
function styleOf(cell, ink = cell.isFgPalette() ? cell.getFgColor() + 1 : 0, bold = cell.isBold()) {
  const parts = [bold && 1, cell.isUnderline() && 4, cell.isBlink() && 5, cell.isInverse() && 7,
    ink && (ink > 8 ? 81 : 29) + ink, cell.isBgPalette() && `48;5;${cell.getBgColor()}`];

  return `\x1b[${[0, ...parts.filter(Boolean)].join(';')}m`;
}

export class Echo {
  #terminal;
  /** @type {Keys} */
  #keys = { letters: '', bound: [] };
  /** @type {import('./form.js').Form | undefined} */
  #form;
  /** Only while the terminal holds the screen that it describes. @type {State | undefined} */
  #state;
  /** Each with the count of bytes sent at its end. @type {{text: string, end: number}[]} */
  #unanswered = [];
  /** The gateway's own cells under the guesses. @type {Map<number, Cell> | undefined} */
  #covered;
  /** Output that waits for its note, or the guesses would flicker. @type {(() => void)[]} */
  #held = [];
  #holding = 0;
  #changes = 0;

  /** @param {import('./xterm.js').Terminal} terminal */
  constructor(terminal) {
    this.#terminal = terminal;
    terminal.onResize(() => { this.#release(); });
  }

  /** For a new connection, which paints everything again. */
  reset() {
    this.#release();
    this.#unanswered = [];
    this.#terminal.write('\x18\x1bc');
  }

  /** @param {string} text @param {number} end the count of all bytes sent, with these */
  typed(text, end) {
    const last = this.#unanswered.at(-1);

    if (last && this.#unanswered.length >= GUESSES_MAX) Object.assign(last, { text: '\0', end });
    else this.#unanswered.push({ text, end });
    this.#draw();
  }

  /** @param {Uint8Array} bytes @param {() => void} drawn */
  output(bytes, drawn) {
    this.#held.push(() => { this.#terminal.write(bytes, drawn); });
    if (!this.#covered) this.#release();
    else this.#holding ||= setTimeout(() => { this.#release(); }, NOTE_PATIENCE_MS);
  }

  /** @param {Keys} keys */
  setKeys(keys) {
    this.#held.push(() => { this.#keys = keys; });
  }

  /** @param {import('./form.js').Form} form */
  setForm(form) {
    this.#held.push(() => { this.#form = form; });
  }

  /** @param {State} state */
  setState(state) {
    this.#release();
    const changes = this.#changes;

    this.#unanswered = this.#unanswered.filter(({ end }) => end > state.taken);
    this.#terminal.write('', () => {
      if (changes !== this.#changes) return;
      this.#state = state;
      this.#draw();
    });
  }

  /** Takes the guesses back, and lets the gateway's output through. */
  #release() {
    if (this.#covered) this.#terminal.write(this.#paint(new Map()) + RESTORE_CURSOR);
    this.#covered = this.#state = undefined;
    this.#changes++;
    clearTimeout(this.#holding);
    this.#holding = 0;
    for (const step of this.#held.splice(0)) step();
  }

  /** The keys in `text`, with nothing in place of one whose meaning is not known.
   * @param {string} text */
  #keysOf(text) {
    const literal = text.startsWith(LITERAL);
    const name = KEY_NAMES.get(literal ? text.slice(LITERAL.length) : text);

    if (name) return [literal || !this.#keys.bound.includes(name) ? name : ''];
    return Array.from(text, (character) => this.#keys.letters.includes(character) ? character : '');
  }

  #draw() {
    const { cursor, insert = false } = this.#state ?? {};

    if (!this.#form || cursor === undefined || this.#unanswered.length === 0) return;
    const guess = new Guess(this.#form, cursor, insert, (at) => this.#cell(at)?.getChars() || ' ');
    const start = this.#covered ? '' : SAVE_CURSOR;
    /** @type {Map<number, string>} */
    const guessed = new Map();

    // After a key that cannot be guessed, such as Enter, no other can.
    this.#unanswered.every(({ text }) =>
      this.#keysOf(text).every((key) => key && guess.press(key)));
    this.#covered ??= new Map();
    for (const [address, character] of guess.changes) {
      const cell = this.#cell(address);
      const [, , ink, bold] = guess.fieldOf(address);

      if (!cell) continue;
      this.#covered.set(address, cell);
      guessed.set(address, styleOf(cell, ink, bold) + character);
    }
    this.#terminal.write(start + this.#paint(guessed) + this.#moveTo(guess.cursor));
  }

  /** As the gateway has painted it. @param {number} address */
  #cell(address) {
    const columns = this.#form?.columns ?? 1;
    const row = this.#terminal.buffer.active.getLine(Math.floor(address / columns));

    return this.#covered?.get(address) ?? row?.getCell(address % columns);
  }

  /** @param {number} address */
  #moveTo(address) {
    const columns = this.#form?.columns ?? 1;

    return `\x1b[${Math.floor(address / columns) + 1};${address % columns + 1}H`;
  }

  /** Each covered cell, as guessed or else as it was. @param {Map<number, string>} guessed */
  #paint(guessed) {
    return Array.from(this.#covered ?? [], ([address, cell]) => this.#moveTo(address) +
      (guessed.get(address) ?? styleOf(cell) + (cell.getChars() || ' '))).join('');
  }
}
