// The Object model view: the two class trees of the FOM, and the members of one class.

import { ask } from "./api.js";
import { card, html, onChoice, searchBox, short, show, table } from "./dom.js";

/** @import {Shell, Status, View} from "./api.js" */
/**
 * @typedef {{name: string, type?: string, order?: string, transportation?: string, semantics?: string}} Member
 * @typedef {Member & {standard: boolean, attributes?: Member[], parameters?: Member[]}} Class
 */

/** @param {string} name @param {string} ancestor @returns {boolean} */
const isWithin = (name, ancestor) => `${name}.`.startsWith(`${ancestor}.`);

/** @param {Member} member @returns {string} */
const delivery = ({ order, transportation }) => [order, transportation].filter(Boolean).join(", ");

/** @param {Shell} shell @returns {View} */
export function model(shell) {
  /** @type {Class[]} */
  let classes = [];
  let [chosen, members] = ["", ""];
  const [filter, withMim] = [searchBox("Filter classes", draw), html("input", { type: "checkbox" })];
  const [tree, detail] = [
    card("Classes", html("label", {}, withMim, " Management"), filter),
    html("section", { class: "card" }),
  ];
  tree.body.className = "tree";
  withMim.addEventListener("change", draw);
  onChoice(tree.body, (name) => {
    chosen = name;
    draw();
  });

  function draw() {
    const wanted = classes.filter(
      (it) => (withMim.checked || !it.standard) && short(it.name).toLowerCase().includes(filter.value.toLowerCase()),
    );
    chosen ||= wanted.find((it) => it.attributes?.length || it.parameters?.length)?.name ?? "";
    const shown = classes.filter(({ name }) => !name.includes(".") || wanted.some((it) => isWithin(it.name, name)));
    const below = Map.groupBy(shown, ({ name }) => name.slice(0, Math.max(0, name.lastIndexOf("."))));
    /** @param {Class} it @returns {HTMLElement[]} */
    const branch = ({ name }) => [
      html(
        "button",
        { class: "clip", "data-name": name, "aria-current": String(name === chosen) },
        name.slice(name.lastIndexOf(".") + 1),
      ),
      html("ul", {}, ...(below.get(name) ?? []).map((subclass) => html("li", {}, ...branch(subclass)))),
    ];
    show(tree.body, (below.get("") ?? []).flatMap(branch));
    const own = classes.find(({ name }) => name === chosen);
    show(detail, own ? describe(own) : [html("p", { class: "nothing" }, "Choose a class.")]);
  }

  /** @param {Class} own @returns {HTMLElement[]} */
  function describe(own) {
    const rows = classes
      .filter(({ name }) => isWithin(own.name, name))
      .flatMap((from) =>
        (from.attributes ?? from.parameters ?? []).map((member) => [
          html(
            "div",
            {},
            html("b", {}, member.name),
            from !== own && html("div", { class: "quiet" }, `from ${short(from.name)}`),
          ),
          html("span", { class: "mono" }, member.type ?? "–"),
          delivery(own.attributes ? member : own),
          member.semantics ?? "",
        ]),
      );
    const columns = { [own.attributes ? "Attribute" : "Parameter"]: "", Datatype: "", Delivery: "", Meaning: "" };
    const bar = html(
      "div",
      { class: "bar" },
      html("h2", { class: "clip" }, short(own.name)),
      html("span", { class: "quiet" }, own.attributes ? "object class" : "interaction class"),
    );
    return [
      bar,
      ...(own.semantics ? [html("p", { class: "about" }, own.semantics)] : []),
      table(columns, rows, "It has no parameters."),
    ];
  }

  /** The model can grow only when a federate joins. @param {Status} status */
  async function refresh(status) {
    const present = JSON.stringify(status.federates.map(({ name }) => name));
    if (present === members) return;
    /** @type {{object_classes: Class[], interaction_classes: Class[]}} */
    const all = await ask({ model: { federation: shell.federation } });
    [classes, members] = [[...all.object_classes, ...all.interaction_classes], present];
    draw();
  }

  return { elements: [html("div", { class: "split" }, tree.element, detail)], refresh };
}
