// What the other modules need of the document and the browser.

/**
 * @template {HTMLElement} [Kind=HTMLElement]
 * @param {string} id
 * @param {new () => Kind} [kind]
 */
export function element(id, kind) {
  const found = document.getElementById(id);

  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`the page has no #${id}`);
  return /** @type {Kind} */ (found);
}

/**
 * A browser may refuse storage, as it does to a frame of another site. Then nothing is kept.
 * @param {'localStorage' | 'sessionStorage'} kind
 * @returns {Pick<Storage, 'getItem' | 'setItem' | 'removeItem'> | undefined}
 */
export function storage(kind) {
  try {
    return window[kind];
  } catch {
    return undefined;
  }
}

// xterm.js styles itself with <style> elements and style attributes, which the content security
// policy forbids. It allows the CSS object model, which no markup can reach, so both go there.

class SheetElement extends HTMLElement {
  #sheet = new CSSStyleSheet();

  /** @override */
  get textContent() {
    return '';
  }

  /** @override @param {string} rules */
  set textContent(rules) {
    this.#sheet.replaceSync(rules);
  }

  connectedCallback() {
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, this.#sheet];
  }

  disconnectedCallback() {
    document.adoptedStyleSheets = document.adoptedStyleSheets.filter((one) => one !== this.#sheet);
  }
}

/** @this {HTMLSpanElement} @param {string} name @param {string} value */
function setAttribute(name, value) {
  if (name === 'style') this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
}

export function divertInlineStyles() {
  /** @param {string} name */
  const createElement = (name) =>
    document.createElementNS('http://www.w3.org/1999/xhtml', name === 'style' ? 'a-sheet' : name);

  customElements.define('a-sheet', SheetElement);
  Object.assign(document, { createElement });
  Object.assign(HTMLSpanElement.prototype, { setAttribute });
}
