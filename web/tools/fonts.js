// node fonts.js FOLDER
// Cuts the font into parts, and writes the rules by which a browser fetches only those in use.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import subsetFont from 'subset-font';

/** @typedef {[first: number, last: number]} Range */

/** The first has what the page itself shows. @type {Record<string, Range[]>} */
const PARTS = {
  latin: [[0x20, 0xff], [0x2190, 0x2193], [0x232b, 0x232b]],
  cyrillic: [[0x400, 0x45f], [0x490, 0x491], [0x2116, 0x2116]],
  lines: [[0x2500, 0x25ff]],
};
const WEIGHTS = [{ weight: 400, name: 'font' }, { weight: 700, name: 'font-bold' }];

/** @param {Range[]} ranges */
function charactersOf(ranges) {
  return ranges.flatMap(([first, last]) =>
    Array.from({ length: last - first + 1 }, (_, index) => String.fromCodePoint(first + index)))
    .join('');
}

/** @param {Range[]} ranges @returns {Range[]} */
function allBut(ranges) {
  const sorted = [...ranges].sort((a, b) => a[0] - b[0]);

  return sorted.map(([, last], index) => [last + 1, (sorted[index + 1]?.[0] ?? 0x110000) - 1]);
}

/** @param {string} file @param {number} weight @param {Range[]} ranges */
function rule(file, weight, ranges) {
  const list = ranges.map((range) => `U+${range.map((code) => code.toString(16)).join('-')}`);

  return `@font-face { font-family: Screen; font-weight: ${weight}; font-display: swap; ` +
    `src: url(${file}); unicode-range: ${list.join(', ')}; }\n`;
}

const [, , folder = '.'] = process.argv;
let rules = '';

mkdirSync(folder, { recursive: true });
for (const { weight, name } of WEIGHTS) {
  const whole = readFileSync(
    `node_modules/@fontsource/dejavu-mono/files/dejavu-mono-latin-${weight}-normal.woff`);

  for (const [part, ranges] of Object.entries(PARTS)) {
    writeFileSync(`${folder}/${name}-${part}.woff2`,
      await subsetFont(whole, charactersOf(ranges), { targetFormat: 'woff2' }));
    rules += rule(`${name}-${part}.woff2`, weight, ranges);
  }
  rules += rule(`${name}.woff2`, weight, allBut(Object.values(PARTS).flat()));
}
writeFileSync(`${folder}/fonts.css`, rules);
