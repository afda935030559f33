// The choice of colours. Each has a contrast of at least 4.5 with its background, as WCAG AA asks.

import { storage } from './dom.js';

const INKS = ['black', 'red', 'green', 'yellow', 'blue', 'magenta', 'cyan', 'white'];

/**
 * @typedef {object} Theme
 * @property {string} label
 * @property {string} background
 * @property {string} foreground
 * @property {string} selection
 * @property {string[]} inks the eight of ANSI
 * @property {string[]} bright
 */

/**
 * A tube of one colour shows the 3270's two intensities.
 * @param {string} label @param {string} normal @param {string} intense @param {string} selection
 * @returns {Theme}
 */
function phosphor(label, normal, intense, selection) {
  return { label, background: '#050605', foreground: normal, selection,
    inks: INKS.map((ink) => ink === 'black' ? '#050605' : normal), bright: INKS.map((ink) =>
      ink === 'black' || ink === 'blue' ? normal : intense) };
}

/** @type {Theme} */
const IBM_3279 = {
  label: '3279', background: '#05080a', foreground: '#dde3ea', selection: '#35507a',
  inks: ['#05080a', '#ff6b63', '#4be06a', '#f0d34f', '#74adff', '#e58cff', '#4fdde4', '#dde3ea'],
  bright: ['#7f8b99', '#ff8079', '#7df595', '#ffe680', '#9cc5ff', '#efb0ff', '#8af0f5', '#ffffff'],
};

/** @type {Map<string, Theme>} */
const THEMES = new Map([
  ['3279', IBM_3279],
  ['green', phosphor('Green', '#3fd465', '#b0ffc0', '#17502a')],
  ['amber', phosphor('Amber', '#f5a81c', '#ffdc8f', '#5c400c')],
  ['light', {
    label: 'Light', background: '#fbfaf5', foreground: '#1b1f24', selection: '#bcd3f5',
    inks: ['#1b1f24', '#b3261e', '#116329', '#755400', '#0b4fc0', '#862aa8', '#05646e', '#424a53'],
    bright: ['#57606a', '#9c1a13', '#0b5421', '#684a00', '#0a45a8', '#75219a', '#04565f',
      '#000000'],
  }],
]);

/** @param {Theme} theme @returns {import('./xterm.js').ITheme} */
function forTerminal({ background, foreground, selection, inks, bright }) {
  const colours = INKS.flatMap((name, index) => [
    [name, inks[index]], [`bright${name.charAt(0).toUpperCase()}${name.slice(1)}`, bright[index]]]);

  return { background, foreground, cursor: foreground, cursorAccent: background,
    selectionBackground: selection,
    .../** @type {Record<string, string>} */ (Object.fromEntries(colours)) };
}

/**
 * @param {HTMLSelectElement} menu
 * @param {import('./xterm.js').Terminal} terminal
 * @param {string | null} linked a theme for this visit, which leaves the stored choice alone
 */
export function offerThemes(menu, terminal, linked) {
  const kept = storage('localStorage');
  const apply = () => {
    const theme = THEMES.get(menu.value) ?? IBM_3279;

    terminal.options.theme = forTerminal(theme);
    document.documentElement.dataset.theme = menu.value;
    document.documentElement.style.setProperty('--glass', theme.background);
  };

  for (const [name, { label }] of THEMES) menu.add(new Option(label, name));
  menu.value = [linked, kept?.getItem('theme')].find((name) => THEMES.has(name ?? '')) ?? '3279';
  menu.onchange = () => {
    apply();
    kept?.setItem('theme', menu.value);
  };
  apply();
}
