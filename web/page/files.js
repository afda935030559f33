// The Files dialog: transfers, decks and listings. Each is one of the ssh commands.

import { quote, runCommand } from './command.js';
import { element } from './dom.js';

/** @typedef {{id: number, host: string, job: string, time: string, pages: number}} Listing */

const READ_MAX = 2 * 1024 * 1024; // of a listing, in the dialog
const SAVE_PATIENCE_MS = 60000;

/** @param {Blob} content @param {string} name */
function save(content, name) {
  const link = document.createElement('a');

  link.href = URL.createObjectURL(new Blob([content], { type: 'application/octet-stream' }));
  link.download = name.replace(/[^\p{L}\p{N}.@#$-]+/gu, '_').replace(/^[_.]+|_+$/g, '') || 'file';
  link.click();
  setTimeout(() => { URL.revokeObjectURL(link.href); }, SAVE_PATIENCE_MS);
}

/** @param {string} id @param {(file: File) => Promise<void>} use */
function onFileChosen(id, use) {
  const input = element(id, HTMLInputElement);

  input.onchange = () => {
    const file = input.files?.[0];

    if (file) void use(file).finally(() => { input.value = ''; });
  };
}

export class Files {
  #line;
  #dialog = element('files', HTMLDialogElement);
  #progress = element('progress', HTMLProgressElement);
  #busy = false;

  /** @param {import('./line.js').Line} line */
  constructor(line) {
    this.#line = line;
    element('close-files').onclick = () => { this.#dialog.close(); };
    element('get').onclick = () => { void this.#get(); };
    element('refresh').onclick = () => { void this.#list(); };
    onFileChosen('put', (file) => this.#put(file));
    onFileChosen('deck', (file) => this.submit([file]));
  }

  show() {
    this.#open();
    void this.#list();
  }

  /** @param {File[]} decks */
  async submit(decks) {
    this.#open();
    for (const deck of decks) {
      const listing = await this.#run('submit', `Submitting ${deck.name}`, deck);

      if (!listing) return;
      await this.#read(listing);
    }
    await this.#list();
  }

  #open() {
    if (!this.#dialog.open) this.#dialog.showModal();
  }

  /** @param {string} words */
  #say(words) {
    element('outcome').textContent = words;
  }

  /** @param {boolean} busy */
  #setBusy(busy) {
    this.#busy = busy;
    this.#progress.removeAttribute('value');
    this.#progress.hidden = element('cancel').hidden = !busy;
  }

  /**
   * Gives the command's output, or nothing if it has failed.
   * @param {string} line @param {string} doing @param {Blob} input
   */
  async #run(line, doing, input = new Blob()) {
    if (this.#busy) {
      this.#say('One thing at a time: wait for the last one, or cancel it.');
      return undefined;
    }
    const socket = this.#line.dial('command', { line });

    element('cancel').onclick = () => { socket.close(); };
    this.#setBusy(true);
    this.#say(doing);
    const { ok, said, output } = await runCommand(socket, input, {
      words: (text) => { this.#say(`${doing}: ${text}`); },
      sent: (share) => {
        // When all has left the browser, much may still be on its way to the host.
        if (share < 1) this.#progress.value = share;
        else this.#progress.removeAttribute('value');
      },
    });
    this.#setBusy(false);
    this.#say(`${doing}: ${ok ? 'done' : 'failed'}. ${said}`);
    return ok ? output : undefined;
  }

  /** @param {'get' | 'put'} verb @param {string} name */
  #transferLine(verb, name) {
    const binary = element('binary', HTMLInputElement).checked ? ' --binary' : '';

    return `${verb} --system ${element('system', HTMLSelectElement).value}${binary} ${quote(name)}`;
  }

  get #hostName() {
    const input = element('host-name', HTMLInputElement);

    if (!input.value.trim()) {
      this.#say('First give the name that the file has on the host.');
      input.focus();
    }
    return input.value.trim();
  }

  async #get() {
    const name = this.#hostName;
    const content = name && await this.#run(this.#transferLine('get', name), `Getting ${name}`);

    if (content) save(content, name);
  }

  /** @param {File} file */
  async #put(file) {
    const name = this.#hostName;

    if (name) await this.#run(this.#transferLine('put', name), `Putting ${name}`, file);
  }

  /** @param {Blob} listing */
  async #read(listing) {
    const text = await listing.slice(0, READ_MAX).text();

    element('paper').textContent = text.replace(/[\f\r]/g, '\n') +
      (listing.size > READ_MAX ? '\n\nThere is more. Save the listing to read it all.' : '');
    element('paper').hidden = listing.size === 0;
  }

  async #list() {
    if (element('printer').hidden) return;
    const quiet = { words: () => undefined, sent: () => undefined };
    const socket = this.#line.dial('command', { line: 'listings --json' });
    const { ok, said, output } = await runCommand(socket, new Blob(), quiet);
    /** @type {unknown} */
    const parsed = ok ? JSON.parse(await output.text()) : [];
    const rows = /** @type {Listing[]} */ (parsed).reverse().map((one) => this.#row(one));

    if (!ok) this.#say(said);
    element('listings').replaceChildren(...rows);
  }

  /** @param {Listing} listing */
  #row({ id, host, job, time, pages }) {
    const row = document.createElement('li');
    const name = `${job || 'listing'}-${id}`;
    /** @param {string} label @param {string} option @param {(content: Blob) => unknown} use */
    const offer = (label, option, use) => {
      const button = row.appendChild(document.createElement('button'));

      button.textContent = label;
      button.ariaLabel = `${label}: ${name}`;
      button.onclick = async () => {
        const content = await this.#run(`listing ${id}${option}`, `Fetching ${name}`);

        if (content) use(content);
      };
    };

    row.appendChild(document.createElement('span')).textContent = `${name} on ${host}, ` +
      `${new Date(time).toLocaleString()}, ${pages} page${pages === 1 ? '' : 's'}`;
    offer('Read', '', (content) => this.#read(content));
    offer('Save text', '', (content) => { save(content, `${name}.txt`); });
    offer('Save PDF', ' --pdf', (content) => { save(content, `${name}.pdf`); });
    return row;
  }
}
