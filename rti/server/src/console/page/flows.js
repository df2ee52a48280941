// The Flows view: publishers, the classes that they send, and subscribers, joined by lines as thick as their rates.

import { ask } from "./api.js";
import { Rates } from "./chart.js";
import { card, counted, figure, html, perSecond, searchBox, short, show, svg } from "./dom.js";

/** @import {Shell, View} from "./api.js" */
/**
 * @typedef {{federate: string, count: number | null}} Party
 * @typedef {{class: string, publishers: Party[], subscribers: Party[]}} Flow
 * @typedef {{federate: string, flow: number, rate: number | null, count: number}} Link
 * @typedef {{x: number, width: number, caption: string}} Column
 */

const ROWS_MAX = 30;
/** A short column is centred on these, so that it needs no scrolling to find. */
const ROWS_IN_SIGHT = 14;
const [WIDTH, TOP, ROW, BOX] = [1200, 34, 38, 28];
const LEFT = { x: 16, width: 220, caption: "Publishers" };
const MIDDLE = { x: 430, width: 340, caption: "Classes" };
const RIGHT = { x: 964, width: 220, caption: "Subscribers" };

/** @param {Link[]} links @returns {number} */
const rateOf = (links) => links.reduce((sum, link) => sum + (link.rate ?? 0), 0);

/** The mean row of the classes that are in use, or else of all. @param {Link[]} links @returns {number} */
function middleOf(links) {
  const used = links.some((link) => link.count) ? links.filter((link) => link.count) : links;
  return used.reduce((sum, link) => sum + link.flow, 0) / used.length;
}

/** The federates that get a box: the busiest, in an order that keeps lines from crossing. @param {Link[]} links */
function parties(links) {
  const all = [...Map.groupBy(links, (link) => link.federate)].map(([name, own]) => ({
    name,
    own,
    count: own.reduce((sum, link) => sum + link.count, 0),
    middle: middleOf(own),
  }));
  const shown = all.sort((a, b) => b.count - a.count).slice(0, ROWS_MAX);
  return {
    shown: shown.sort((a, b) => a.middle - b.middle || a.name.localeCompare(b.name, "en", { numeric: true })),
    hidden: all.length - shown.length,
  };
}

/** @param {Column} column @param {number} y @param {string} name @param {string} rate @param {string} kind @returns {SVGElement} */
function box({ x, width }, y, name, rate, kind) {
  const room = Math.floor((width - 30 - 6.5 * rate.length) / 7);
  return svg(
    "g",
    { class: kind },
    svg("title", {}, name),
    svg("rect", { x, y: y - BOX / 2, width, height: BOX, rx: 7 }),
    svg("text", { x: x + 11, y }, name.length > room ? `…${name.slice(1 - room)}` : name),
    svg("text", { class: "rate", x: x + width - 10, y }, rate),
  );
}

/** @param {Flow[]} flows @param {Link[]} sent @param {Link[]} received @returns {SVGElement} */
function diagram(flows, sent, received) {
  const sides = [
    { column: LEFT, ...parties(sent) },
    { column: RIGHT, ...parties(received) },
  ];
  const rows = Math.max(flows.length, ...sides.map((side) => side.shown.length));
  const height = (/** @type {number} */ index, /** @type {number} */ count) =>
    TOP + ROW * (index + 0.5 + Math.max(0, Math.min(rows, ROWS_IN_SIGHT) - count) / 2);
  const busiest = Math.max(
    1,
    ...sides.flatMap((side) => side.shown.flatMap(({ own }) => own.map((link) => link.rate ?? 0))),
  );
  const [lines, boxes] = [svg("g"), svg("g")];
  for (const { column, shown, hidden } of sides) {
    const [from, to] = column === LEFT ? [LEFT.x + LEFT.width, MIDDLE.x] : [RIGHT.x, MIDDLE.x + MIDDLE.width];
    boxes.append(
      svg(
        "text",
        { class: "caption", x: column.x, y: 16 },
        column.caption + (hidden ? ` (and ${figure(hidden)} more)` : ""),
      ),
    );
    shown.forEach(({ name, own }, index) => {
      const y = height(index, shown.length);
      boxes.append(box(column, y, name, `${perSecond(rateOf(own))}/s`, "federate"));
      for (const { flow, rate, count } of own) {
        const [end, bend] = [height(flow, flows.length), (from + to) / 2];
        const about = rate === null ? "through a superclass" : `${perSecond(rate)} a second, ${figure(count)} so far`;
        const shape = {
          d: `M${from} ${y}C${bend} ${y} ${bend} ${end} ${to} ${end}`,
          "stroke-width": 1.2 + 6 * Math.sqrt((rate ?? 0) / busiest),
        };
        lines.append(svg("path", { class: rate ? "" : "idle", ...shape }, svg("title", {}, `${name}: ${about}`)));
      }
    });
  }
  boxes.append(svg("text", { class: "caption", x: MIDDLE.x, y: 16 }, MIDDLE.caption));
  flows.forEach((flow, index) => {
    const lack = flow.publishers.length ? (flow.subscribers.length ? "" : "no subscriber") : "no publisher";
    const rate = `${perSecond(rateOf(sent.filter((link) => link.flow === index)))}/s`;
    boxes.append(box(MIDDLE, height(index, flows.length), short(flow.class), lack || rate, lack ? "loose" : "class"));
  });
  return svg("svg", { class: "diagram", viewBox: `0 0 ${WIDTH} ${TOP + ROW * rows + 6}` }, lines, boxes);
}

/** @param {Shell} shell @returns {View} */
export function flows(shell) {
  const filter = searchBox("Filter by class or federate", shell.refresh);
  const [panel, rates] = [card("Who publishes to whom", filter), new Rates()];

  /** Narrows a flow to the federates that match, unless its class does. @param {Flow} flow @returns {Flow[]} */
  function narrow(flow) {
    const has = (/** @type {string} */ text) => text.toLowerCase().includes(filter.value.toLowerCase());
    if (has(short(flow.class))) return [flow];
    const [publishers, subscribers] = [
      flow.publishers.filter((it) => has(it.federate)),
      flow.subscribers.filter((it) => has(it.federate)),
    ];
    if (!publishers.length && !subscribers.length) return [];
    return [
      {
        ...flow,
        publishers: publishers.length ? publishers : flow.publishers,
        subscribers: publishers.length ? flow.subscribers : subscribers,
      },
    ];
  }

  async function refresh() {
    /** @type {Flow[]} */
    const all = await ask({ flows: { federation: shell.federation } });
    const total = (/** @type {Flow} */ flow) => flow.publishers.reduce((sum, it) => sum + (it.count ?? 0), 0);
    const matching = all.flatMap(narrow);
    const busiest = new Set(matching.toSorted((a, b) => total(b) - total(a)).slice(0, ROWS_MAX));
    const shown = matching.filter((flow) => busiest.has(flow));
    rates.next();
    const links = (/** @type {"publishers" | "subscribers"} */ side) =>
      shown.flatMap((it, flow) =>
        it[side].map(({ federate, count }) => ({
          federate,
          flow,
          count: count ?? 0,
          rate: count === null ? null : rates.of(`${side} ${it.class} ${federate}`, count),
        })),
      );
    panel.note.textContent =
      (shown.length < matching.length ? `the busiest ${shown.length} of ` : "") + counted(matching.length, "class");
    const nothing = html(
      "p",
      { class: "nothing" },
      all.length ? "Nothing matches." : "Nothing is published or subscribed to yet.",
    );
    show(panel.body, [shown.length ? diagram(shown, links("publishers"), links("subscribers")) : nothing]);
  }

  return { elements: [panel.element], refresh };
}
