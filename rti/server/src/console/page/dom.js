// Builds the page. Text only ever becomes text nodes and attribute values, so no name can be taken for markup.

/** @typedef {Node | string | null | false} Child */

/**
 * @template {Element} E
 * @param {E} element @param {Record<string, string | number>} attributes @param {Child[]} children
 * @returns {E}
 */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of children) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} name @param {Record<string, string | number>} attributes @param {Child[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function html(name, attributes = {}, ...children) {
  return filled(document.createElement(name), attributes, children);
}

/** @param {string} name @param {Record<string, string | number>} attributes @param {Child[]} children @returns {SVGElement} */
export function svg(name, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", name), attributes, children);
}

/**
 * Gives `parent` these children, changing only what differs, so that a selection or a click survives a refresh.
 * Listeners therefore belong on `parent`.
 * @param {Node} parent @param {Node[]} children
 */
export function show(parent, children) {
  children.forEach((fresh, index) => {
    const old = parent.childNodes[index];
    if (!old) {
      parent.appendChild(fresh);
    } else if (old instanceof Element && fresh instanceof Element && old.tagName === fresh.tagName) {
      for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of fresh.attributes)
        if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      show(old, [...fresh.childNodes]);
    } else if (!old.isEqualNode(fresh)) {
      old.replaceWith(fresh);
    }
  });
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/** Calls `act` with the `data-name` of a button within `parent` that is clicked. @param {HTMLElement} parent @param {(name: string) => void} act */
export function onChoice(parent, act) {
  parent.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLButtonElement && target.dataset.name !== undefined) act(target.dataset.name);
  });
}

/** A card with a heading, a note, controls and a body. @param {string} title @param {Child[]} controls */
export function card(title, ...controls) {
  const [note, body] = [html("span", { class: "quiet" }), html("div")];
  const bar = html("div", { class: "bar" }, html("h2", {}, title), note, ...controls);
  return { element: html("section", { class: "card" }, bar, body), note, body };
}

/** @param {string} hint @param {() => void} changed @returns {HTMLInputElement} */
export function searchBox(hint, changed) {
  const input = html("input", { type: "search", placeholder: hint, "aria-label": hint });
  input.addEventListener("input", changed);
  return input;
}

/**
 * @param {Record<string, string>} columns The class of each, by its heading.
 * @param {Child[][]} rows @param {string} otherwise What to say if there are none.
 * @returns {HTMLElement}
 */
export function table(columns, rows, otherwise) {
  if (rows.length === 0) return html("p", { class: "nothing" }, otherwise);
  const headings = Object.entries(columns).map(([heading, width]) => html("th", { class: width }, heading));
  const body = rows.map((cells) => html("tr", {}, ...cells.map((cell) => html("td", {}, cell))));
  return html("table", {}, html("thead", {}, html("tr", {}, ...headings)), html("tbody", {}, ...body));
}

/** @param {{name: string, value: import("./api.js").Value | null, note?: string}[]} members @returns {HTMLElement} */
export function values(members) {
  const each = members.map(({ name, value, note }) =>
    html(
      "span",
      {},
      html("span", { class: "quiet" }, `${name}${note ? ` (${note})` : ""} `),
      html("span", { class: "mono" }, value?.error ? `0x${value.text}` : (value?.text ?? "–")),
      value?.error ? html("span", { class: "bad" }, ` ${value.error}`) : null,
    ),
  );
  return html("div", { class: "values" }, ...each);
}

/** A class's name without the root. @param {string} name @returns {string} */
export function short(name) {
  return name.slice(name.indexOf(".") + 1);
}

/** @param {number} number @returns {string} */
export function figure(number) {
  const size = Math.abs(number);
  if (size >= 1e15) return number.toExponential(2);
  return number.toLocaleString(
    "en",
    size < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: size < 1e4 ? 2 : 0 },
  );
}

/** @param {number} rate @returns {string} */
export function perSecond(rate) {
  return rate.toLocaleString("en", { notation: "compact", maximumFractionDigits: rate < 10 || rate >= 1000 ? 1 : 0 });
}

/** @param {number} count @param {string} noun @returns {string} */
export function counted(count, noun) {
  return `${figure(count)} ${noun}${count === 1 ? "" : noun.endsWith("s") ? "es" : "s"}`;
}
