// The page: joins the screen, the keys and the line, and tells how the connection stands.

import { element } from './dom.js';
import { Echo } from './echo.js';
import { Files } from './files.js';
import { Keyboard } from './keyboard.js';
import { Keypad } from './keypad.js';
import { Line } from './line.js';
import { Screen, parseSize } from './screen.js';
import { speakThrough } from './speech.js';
import { offerThemes } from './themes.js';

const NEWS_MS = 8000;

const link = new URLSearchParams(location.search);
const bare = link.get('bare') === '1';

document.body.classList.toggle('bare', bare);
// The grid is measured in this font. Should it fail to load, the browser's own will do.
await Promise.allSettled(['1em Screen', 'bold 1em Screen'].map((one) => document.fonts.load(one)));

const screen = new Screen(element('screen'), element('glass'), parseSize(link.get('size') ?? ''));
const { terminal } = screen;
const line = new Line({
  host: link.get('host') ?? '', watch: link.get('watch') ?? '',
  page: location.origin + location.pathname,
}, new Echo(terminal), { picture: showPicture, offers: showOffers, opened, lost, closed });
const files = new Files(line);
const keyboard = new Keyboard(element('screen'), terminal, sendBreak);
const keypad = new Keypad(
  { functions: element('functions'), controls: element('controls'), letters: element('letters') },
  (text) => {
    keyboard.finishWord();
    terminal.input(text);
  }, sendBreak);
let newsTimer = 0;

function sendBreak() {
  keyboard.finishWord();
  line.sendBreak();
}

/** @param {'connecting' | 'connected' | 'closed'} state @param {string} words */
function showState(state, words, notice = '') {
  clearTimeout(newsTimer);
  document.body.dataset.state = state;
  element('state').textContent = words;
  if (element('reason').textContent !== notice) element('reason').textContent = notice;
  element('notice').hidden = !notice;
  element('reconnect').hidden = state !== 'closed';
}

/** @param {boolean} anew */
function opened(anew) {
  showPicture('');
  showOffers([]);
  showState('connected', 'Connected',
    anew ? 'The last session did not wait. This is a new one.' : '');
  newsTimer = setTimeout(() => { element('notice').hidden = true; }, NEWS_MS);
}

/** @param {string} reason */
function lost(reason) {
  showState('connecting', 'Reconnecting', `${reason} Trying again.`);
}

/** @param {string} reason */
function closed(reason) {
  showOffers([]);
  showState('closed', 'Disconnected', reason);
  element('reconnect').focus();
}

/** @param {string} size zeros unless a 3270 is shown */
function showPicture(size) {
  const picture = parseSize(size);

  screen.makeRoomFor(picture);
  keyboard.at3270 = picture.rows > 0;
  keypad.offer3270Keys(picture.rows > 0);
}

/** @param {string[]} verbs */
function showOffers(verbs) {
  element('show-files').hidden = verbs.length === 0;
  element('transfer').hidden = !verbs.includes('get');
  element('reader').hidden = !verbs.includes('submit');
  element('printer').hidden = !verbs.includes('listings');
}

function connect() {
  showState('connecting', 'Connecting');
  terminal.focus();
  line.open(screen.size);
}

function joinTerminal() {
  const encoder = new TextEncoder();
  const frame = element('frame');

  terminal.onData((text) => { line.send(encoder.encode(text), text); });
  terminal.onBinary((text) => {
    line.send(Uint8Array.from(text, (one) => one.charCodeAt(0)), text);
  });
  terminal.onResize(() => { line.resize(screen.size); });
  terminal.onBell(() => { frame.classList.add('bell'); });
  frame.onanimationend = () => { frame.classList.remove('bell'); };
  speakThrough(screen, element('spoken'));
}

/** @param {boolean} keys @param {boolean} letters */
function showKeypad(keys, letters) {
  element('keypad').hidden = !keys;
  element('letters').hidden = !letters;
  element('show-keys').ariaPressed = String(keys);
  element('show-letters').ariaPressed = String(letters);
  element('show-keys').onclick = () => { showKeypad(!keys, false); };
  element('show-letters').onclick = () => { showKeypad(true, !letters); };
  // With our letters in sight, a tablet's own keyboard stays away.
  terminal.textarea?.setAttribute('inputmode', letters ? 'none' : 'text');
}

function joinButtons() {
  // Browsers give the clipboard only to https and localhost.
  element('paste').hidden = !isSecureContext;
  element('paste').onclick = () => {
    keyboard.finishWord();
    navigator.clipboard.readText().then((text) => { terminal.paste(text); }, console.warn);
  };
  element('full-screen').hidden = !document.fullscreenEnabled;
  element('full-screen').onclick = () => {
    void (document.fullscreenElement ? document.exitFullscreen()
      : document.documentElement.requestFullscreen());
  };
  element('reconnect').onclick = connect;
  element('show-files').onclick = () => {
    keyboard.finishWord();
    files.show();
  };
}

/** The keyboard stays with the terminal, wherever the pointer goes. Esc leads back to it. */
function keepFocus() {
  const theme = element('theme');
  /** @param {Event} event */
  const isInDialog = ({ target }) => target instanceof Element && target.closest('dialog');

  document.onmousedown = (event) => {
    if (isInDialog(event) || (event.target instanceof Node && theme.contains(event.target))) return;
    event.preventDefault();
    if (document.body.dataset.state !== 'closed') terminal.focus();
  };
  document.onkeydown = (event) => {
    if (event.key === 'Escape' && !isInDialog(event)) terminal.focus();
  };
  theme.onpointerdown = () => {
    theme.addEventListener('change', () => { terminal.focus(); }, { once: true });
  };
  element('files').addEventListener('close', () => { terminal.focus(); });
}

/** Left to the browser, a dropped file would take the place of the page. */
function takeDecks() {
  document.ondragover = (event) => { event.preventDefault(); };
  document.ondrop = (event) => {
    const decks = Array.from(event.dataTransfer?.files ?? []);

    if (event.target instanceof HTMLInputElement && event.target.type === 'file') return;
    event.preventDefault();
    if (decks.length > 0) void files.submit(decks);
  };
}

function firstKeypad() {
  if (bare || link.has('watch')) return 'none';
  return matchMedia('(pointer: coarse)').matches ? 'letters' : 'keys';
}

const keys = link.get('keypad') ?? firstKeypad();

document.title = element('title').textContent = link.get('host') ?? 'termgate';
offerThemes(element('theme', HTMLSelectElement), terminal, link.get('theme'));
joinTerminal();
joinButtons();
keepFocus();
takeDecks();
showOffers([]);
showKeypad(keys !== 'none', keys === 'letters');
connect();
