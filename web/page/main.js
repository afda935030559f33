// The page: joins the screen, the keypad and the line, and tells how the connection stands.

import { Keypad } from './keypad.js';
import { Line } from './line.js';
import { Screen, parseSize } from './screen.js';

/** @param {string} id */
function element(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no #${id}`);
  return found;
}

// The grid is measured in this font. Should it fail to load, the browser's own will do.
await Promise.allSettled(['1em Screen', 'bold 1em Screen'].map((one) => document.fonts.load(one)));

const link = new URLSearchParams(location.search);
const screen = new Screen(element('screen'), element('glass'), parseSize(link.get('size') ?? ''));
const { terminal } = screen;
const keypad = new Keypad(
  { functions: element('functions'), controls: element('controls'), letters: element('letters') },
  (text) => { terminal.input(text); });
/** @type {Line | undefined} */
let line;

/** @param {'connecting' | 'connected' | 'closed'} state @param {string} words */
function showState(state, words) {
  document.body.dataset.state = state;
  element('state').textContent = words;
  element('notice').hidden = state !== 'closed';
}

/** @param {string} size zeros unless a 3270 is shown */
function showPicture(size) {
  const picture = parseSize(size);

  screen.makeRoomFor(picture);
  keypad.offer3270Keys(picture.rows > 0);
}

function connect() {
  showState('connecting', 'Connecting');
  showPicture('');
  terminal.reset();
  terminal.focus();
  line = new Line(link.get('host') ?? '', screen.size, {
    opened: () => { showState('connected', 'Connected'); },
    output: (bytes, drawn) => { terminal.write(bytes, drawn); },
    picture: showPicture,
    closed: (reason) => {
      element('reason').textContent = reason;
      showState('closed', 'Disconnected');
      element('reconnect').focus();
    },
  });
}

function joinTerminal() {
  const encoder = new TextEncoder();
  const frame = element('frame');

  terminal.onData((text) => { line?.send(encoder.encode(text)); });
  terminal.onBinary((text) => { line?.send(Uint8Array.from(text, (one) => one.charCodeAt(0))); });
  terminal.onResize(() => { line?.resize(screen.size); });
  terminal.onBell(() => { frame.classList.add('bell'); });
  frame.onanimationend = () => { frame.classList.remove('bell'); };
  // Ctrl+V, and Ctrl+C on a selection, are left to the browser.
  terminal.attachCustomKeyEventHandler(({ ctrlKey, altKey, code }) =>
    !ctrlKey || altKey || !(code === 'KeyV' || (code === 'KeyC' && terminal.hasSelection())));
}

/** @param {boolean} keys @param {boolean} letters */
function showKeypad(keys, letters) {
  element('keypad').hidden = !keys;
  element('letters').hidden = !letters;
  element('show-keys').setAttribute('aria-pressed', String(keys));
  element('show-letters').setAttribute('aria-pressed', String(letters));
  element('show-keys').onclick = () => { showKeypad(!keys, false); };
  element('show-letters').onclick = () => { showKeypad(true, !letters); };
  // With our letters in sight, a tablet's own keyboard stays away.
  terminal.textarea?.setAttribute('inputmode', letters ? 'none' : 'text');
}

function joinButtons() {
  // Browsers give the clipboard only to https and localhost.
  element('paste').hidden = !isSecureContext;
  element('paste').onclick = () => {
    navigator.clipboard.readText().then((text) => { terminal.paste(text); }, console.warn);
  };
  element('full-screen').hidden = !document.fullscreenEnabled;
  element('full-screen').onclick = () => {
    void (document.fullscreenElement ? document.exitFullscreen()
      : document.documentElement.requestFullscreen());
  };
  element('reconnect').onclick = connect;
  // The keyboard stays with the terminal, wherever the pointer goes down.
  document.onmousedown = (event) => {
    event.preventDefault();
    if (element('notice').hidden) terminal.focus();
  };
}

const keys = link.get('keypad') ?? (matchMedia('(pointer: coarse)').matches ? 'letters' : 'keys');

document.title = element('title').textContent = link.get('host') ?? 'termgate';
joinTerminal();
joinButtons();
showKeypad(keys !== 'none', keys === 'letters');
connect();
