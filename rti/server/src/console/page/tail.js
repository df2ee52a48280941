// The Interactions view: the latest that were sent, the newest first.

import { ask } from "./api.js";
import { card, counted, html, searchBox, short, show, table, values } from "./dom.js";

/** @import {Shell, Value, View} from "./api.js" */
/**
 * @typedef {object} Row
 * @property {string} federate
 * @property {string | null} time
 * @property {number | null} microstep
 * @property {string} class
 * @property {string | null} object
 * @property {string} tag
 * @property {Value[]} values
 */

/** @param {Row} row @returns {(string | HTMLElement)[]} */
function cells(row) {
  const step = row.microstep ? html("span", { class: "quiet", title: "microstep" }, ` +${row.microstep}`) : null;
  const members = [...row.values, ...(row.tag ? [{ name: "tag", text: row.tag }] : [])].map((value) => ({
    name: value.name,
    value,
  }));
  const target = row.object === null ? "" : ` → ${row.object}`;
  return [
    html("div", { class: "clip", title: row.time ?? "" }, row.time ?? "–", step),
    html("b", {}, row.federate),
    short(row.class) + target,
    values(members),
  ];
}

/** @param {Shell} shell @returns {View} */
export function tail(shell) {
  const [filter, hold] = [
    searchBox("Filter by sender, class or value", shell.refresh),
    html("input", { type: "checkbox" }),
  ];
  const panel = card("Interactions", html("label", {}, hold, " Hold still"), filter);

  async function refresh() {
    if (hold.checked) return;
    /** @type {{kept: number, rows: Row[]}} */
    const { kept, rows } = await ask({ tail: { federation: shell.federation, filter: filter.value } });
    panel.note.textContent = `${rows.length} of the last ${counted(kept, "interaction")}`;
    const columns = { Time: "narrow", Sender: "middle", Class: "wide", Parameters: "" };
    show(panel.body, [
      table(columns, rows.map(cells), kept ? "Nothing matches." : "None has been sent since the console was opened."),
    ]);
  }

  return { elements: [panel.element], refresh };
}
