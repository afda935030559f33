// What keys will do to a 3270 screen: the commonest part of protocols/es7922/keyboard.c.

const PROTECTED = 0x20;
const SKIP = 0x30;
const HIDDEN = 0x0c;

/** @typedef {[address: number, attribute: number, ink: number, bold: number]} Field */
/** @typedef {{columns: number, rows: number, fields: Field[]}} Form */

/** A screen without fields is one that takes input everywhere, in green. @type {Field} */
const UNFORMATTED = [-1, 0, 3, 0];

export class Guess {
  /** The cells that have changed. @type {Map<number, string>} */
  changes = new Map();
  cursor;
  #form;
  #size;
  #insert;
  #read;
  /** @type {Map<number, number>} */
  #attributes;

  /**
   * @param {Form} form
   * @param {number} cursor
   * @param {boolean} insert
   * @param {(address: number) => string} read gives a cell as the gateway has painted it
   */
  constructor(form, cursor, insert, read) {
    this.#form = form;
    this.#size = form.columns * form.rows;
    this.cursor = cursor;
    this.#insert = insert;
    this.#read = read;
    this.#attributes = new Map(form.fields.map(([address, attribute]) => [address, attribute]));
  }

  /** @param {number} address */
  fieldOf(address) {
    const { fields } = this.#form;

    return fields.filter(([start]) => start <= address).at(-1) ?? fields.at(-1) ?? UNFORMATTED;
  }

  /**
   * False, with nothing done, if only the gateway can tell what comes of it.
   * @param {string} key a character, or the browser's name for a key
   */
  press(key) {
    const destination = this.#destination(key);

    if (destination !== undefined) this.cursor = destination;
    else if (!this.#isInput(this.cursor)) return false;
    else if (key === 'Backspace') return this.#backspace();
    else if (key === 'Delete') this.#delete();
    else return this.#type(key);
    return true;
  }

  /** @param {string} key */
  #destination(key) {
    switch (key) {
    case 'ArrowUp': return this.#step(this.cursor, -this.#form.columns);
    case 'ArrowDown': return this.#step(this.cursor, this.#form.columns);
    case 'ArrowLeft': return this.#step(this.cursor, -1);
    case 'ArrowRight': return this.#step(this.cursor, 1);
    case 'Tab': return this.#findInput(this.cursor, 1);
    case 'Shift+Tab': return this.#findInput(this.cursor, -1);
    case 'Home': return this.#findInput(this.#size - 1, 1);
    default: return undefined;
    }
  }

  /** @param {number} address @param {number} distance */
  #step(address, distance) {
    return (address + distance + this.#size) % this.#size;
  }

  /** @param {number} address */
  #isInput(address) {
    return !this.#attributes.has(address) && !(this.fieldOf(address)[1] & PROTECTED);
  }

  /** The start of the next or the previous input field. @param {number} from @param {1 | -1} way */
  #findInput(from, way) {
    for (let distance = 1; distance <= this.#size; distance++) {
      const address = this.#step(from, way * distance);

      if (this.#attributes.has(this.#step(address, -1)) && this.#isInput(address)) return address;
    }
    return 0;
  }

  /** The cells from the cursor to the end of its field, or of an unformatted row. */
  #rest() {
    const { columns, fields } = this.#form;
    const cells = [this.cursor];

    for (let at = this.#step(this.cursor, 1);
      fields.length > 0 ? !this.#attributes.has(at) : at % columns !== 0; at = this.#step(at, 1))
      cells.push(at);
    return cells;
  }

  /** @param {number} address */
  #at(address) {
    return this.changes.get(address) ?? this.#read(address);
  }

  /** @param {number[]} cells @param {string[]} text */
  #store(cells, text) {
    if ((this.fieldOf(this.cursor)[1] & HIDDEN) === HIDDEN) return;
    cells.forEach((address, index) => {
      const character = text[index] ?? ' ';

      if (character !== this.#at(address)) this.changes.set(address, character);
    });
  }

  #delete() {
    const cells = this.#rest();

    this.#store(cells, cells.slice(1).map((address) => this.#at(address)));
  }

  #backspace() {
    const before = this.#step(this.cursor, -1);

    if (this.#attributes.has(before)) return this.cursor > 0;
    this.cursor = before;
    this.#delete();
    return true;
  }

  /** @param {string} character */
  #type(character) {
    const cells = this.#insert ? this.#rest() : [this.cursor];
    const text = cells.map((address) => this.#at(address));
    const hidden = (this.fieldOf(this.cursor)[1] & HIDDEN) === HIDDEN;

    // Inserting into a full field locks the keyboard, and a hidden one does not show if it is full.
    if (this.#insert && (hidden || text.at(-1) !== ' ')) return false;
    this.#store(cells, [character, ...text]);
    let at = this.#step(this.cursor, 1);
    for (let attribute; (attribute = this.#attributes.get(at)) !== undefined;)
      at = (attribute & SKIP) === SKIP ? this.#findInput(at, 1) : this.#step(at, 1);
    this.cursor = at;
    return true;
  }
}
