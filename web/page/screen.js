// The terminal: a grid that holds the host's screen, in the largest font that the window allows.

import { divertInlineStyles } from './dom.js';
import { Terminal } from './xterm.js';

/** @typedef {{columns: number, rows: number}} Size */

const SMALLEST = { columns: 80, rows: 25 };
const ROWS_MAX = 60;
const CELL = { width: 0.602, height: 1.17 }; // of the font, in ems
const FONT = 'Screen, monospace';
const WCAG_AA = 4.5;

/** Reads COLUMNSxROWS. Anything else gives zeros. @param {string} text @returns {Size} */
export function parseSize(text) {
  const [, columns = 0, rows = 0] = /^(\d{1,3})x(\d{1,3})$/.exec(text) ?? [];
  return { columns: Number(columns), rows: Number(rows) };
}

export class Screen {
  terminal = new Terminal({
    fontFamily: FONT, scrollback: 2000, macOptionIsMeta: true, cursorInactiveStyle: 'block',
    altClickMovesCursor: false, minimumContrastRatio: WCAG_AA,
  });
  #element;
  #glass;
  #least;
  #picture = { columns: 0, rows: 0 };

  /**
   * @param {HTMLElement} element
   * @param {HTMLElement} glass the room that there is for it
   * @param {Size} least the grid is never smaller
   */
  constructor(element, glass, least) {
    this.#element = element;
    this.#glass = glass;
    this.#least = least;
    divertInlineStyles();
    this.terminal.open(element);
    this.#fit();
    new ResizeObserver(() => { this.#fit(); }).observe(glass);
    element.addEventListener('click', (event) => { this.#reportClick(event); });
    // Where there is nothing to scroll, xterm.js would turn the wheel into arrow keys.
    this.terminal.attachCustomWheelEventHandler(() =>
      !this.isFullScreen || this.terminal.modes.mouseTrackingMode !== 'none');
    document.fonts.addEventListener('loadingdone', () => { this.#measureAgain(); });
  }

  get size() {
    return `${this.terminal.cols}x${this.terminal.rows}`;
  }

  /** Whether a 3270 or one of the gateway's menus is shown, and not a host's lines. */
  get isFullScreen() {
    return this.terminal.buffer.active.type === 'alternate';
  }

  get shows3270() {
    return this.#picture.rows > 0;
  }

  /** @param {Size} picture what the host's screen needs */
  makeRoomFor(picture) {
    this.#picture = picture;
    this.#fit();
  }

  /** A part of the font has come, and its letters were measured in a stand-in. */
  #measureAgain() {
    this.terminal.options.fontFamily = 'Screen';
    this.terminal.options.fontFamily = FONT;
  }

  #fit() {
    const { clientWidth: width, clientHeight: height } = this.#glass;
    const sizes = [SMALLEST, this.#least, this.#picture];
    const columns = Math.max(...sizes.map((size) => size.columns));
    const rows = Math.max(...sizes.map((size) => size.rows));
    const largest = Math.min(width / columns / CELL.width, height / rows / CELL.height);
    // Whole pixels are sharper, but a small font cannot spare a fraction.
    const fontSize = Math.max(largest < 12 ? Math.floor(largest * 4) / 4 : Math.floor(largest), 4);
    const spareRows = Math.min(Math.floor(height / fontSize / CELL.height), ROWS_MAX);

    // A screen of a fixed size stands in the middle. Anything else may use the whole height.
    this.terminal.options.fontSize = fontSize;
    this.terminal.resize(columns, this.shows3270 ? rows : Math.max(rows, spareRows));
    // Cells are whole pixels, so the grid can come out a little larger than reckoned.
    const scale = Math.min(width / this.#element.offsetWidth, height / this.#element.offsetHeight);
    this.#element.style.transform = `translate(-50%, -50%) scale(${Math.min(scale, 1)})`;
  }

  /** As an SGR mouse report. A drag stays a selection. @param {MouseEvent} event */
  #reportClick(event) {
    const { terminal } = this;
    const box = this.#element.getBoundingClientRect();
    const column = Math.floor((event.clientX - box.left) / box.width * terminal.cols) + 1;
    const row = Math.floor((event.clientY - box.top) / box.height * terminal.rows) + 1;

    if (this.isFullScreen && !terminal.hasSelection() &&
        terminal.modes.mouseTrackingMode === 'none')
      terminal.input(`\x1b[<0;${column};${row}M`);
  }
}
