// The Objects view: instances with their owners and latest values, a page at a time.

import { ask } from "./api.js";
import { card, counted, figure, html, searchBox, short, show, table, values } from "./dom.js";

/** @import {Shell, Value, View} from "./api.js" */
/**
 * @typedef {{name: string, class: string, attributes: {name: string, owner: string | null, value: Value | null}[]}} Instance
 * @typedef {{total: number, page_size: number, instances: Instance[]}} Page
 */

/** @param {Instance} instance @returns {(string | HTMLElement)[]} */
function row({ name, class: className, attributes }) {
  const owners = [...new Set(attributes.flatMap(({ owner }) => owner ?? []))];
  const isShared = owners.length > 1;
  const shown = attributes.filter(
    (it) => it.value || (it.owner && (isShared || it.name !== "HLAprivilegeToDeleteObject")),
  );
  const members = shown.map(({ name, owner, value }) => ({
    name,
    value,
    note: owner === null ? "unowned" : isShared ? owner : "",
  }));
  return [html("b", {}, name), short(className), owners.join(", ") || "nobody", values(members)];
}

/** @param {Shell} shell @returns {View} */
export function objects(shell) {
  let [offset, pageSize] = [0, 0];
  const turnTo = (/** @type {number} */ first) => {
    offset = Math.max(0, first);
    shell.refresh();
  };
  const filter = searchBox("Filter by name, class or owner", () => turnTo(0));
  const [previous, next] = [html("button", {}, "Previous"), html("button", {}, "Next")];
  previous.addEventListener("click", () => turnTo(offset - pageSize));
  next.addEventListener("click", () => turnTo(offset + pageSize));
  const panel = card("Objects", filter, previous, next);

  async function refresh() {
    /** @type {Page} */
    const { total, page_size, instances } = await ask({
      objects: { federation: shell.federation, filter: filter.value, offset },
    });
    pageSize = page_size;
    if (offset > 0 && offset >= total) turnTo(0);
    [previous.disabled, next.disabled] = [offset === 0, offset + pageSize >= total];
    const range = total > pageSize ? `${figure(offset + 1)}–${figure(offset + instances.length)} of ` : "";
    panel.note.textContent = `${range}${counted(total, "instance")}; a value shows once it is next updated`;
    const columns = { Instance: "middle", Class: "middle", Owner: "middle", Values: "" };
    show(panel.body, [
      table(columns, instances.map(row), filter.value ? "Nothing matches." : "No federate has registered an object."),
    ]);
  }

  return { elements: [panel.element], refresh };
}
