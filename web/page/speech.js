// For a screen reader: the rows as text, and a live region that tells what is new on them.

const PAUSE_MS = 400;

/** @param {import('./xterm.js').Terminal} terminal @param {number} count */
function topRows({ buffer: { active } }, count) {
  return Array.from({ length: count }, (_, row) => active.getLine(active.baseY + row));
}

/** @param {import('./screen.js').Screen} screen @param {HTMLElement} voice */
export function speakThrough(screen, voice) {
  const { terminal } = screen;
  /** @type {Set<string>} */
  let known = new Set();
  let timer = 0;

  const speak = () => {
    // A 3270's status row changes with every key. A menu shows its choice in reverse.
    const rows = topRows(terminal, terminal.rows - Number(screen.shows3270)).map((row) =>
      (!screen.shows3270 && row?.getCell(3)?.isInverse() ? 'Chosen: ' : '') +
      (row?.translateToString(true).trim() ?? ''));
    const news = rows.filter((row) => !known.has(row) && !known.has(`Chosen: ${row}`));

    known = new Set(rows);
    timer = 0;
    if (news.length > 0) voice.textContent = news.join('\n');
  };

  terminal.element?.querySelector('.xterm-rows')?.removeAttribute('aria-hidden');
  terminal.textarea?.setAttribute('aria-label', 'Terminal. Escape and then Tab leaves it.');
  terminal.onWriteParsed(() => { timer ||= setTimeout(speak, PAUSE_MS); });
}
