// The Time view: a lane for each federate on one axis, and who holds whom.

import { Rates, Sparkline, axis } from "./chart.js";
import { card, counted, figure, html, onChoice, perSecond, searchBox, show, svg } from "./dom.js";

/** @import {Federate, Shell, Status, View} from "./api.js" */
/** @typedef {ReturnType<typeof axis>} Axis */

const LANES_MAX = 100;
const ALERTS_MAX = 4;
/** Shorter waits are the ordinary give and take of a run. */
const STALL_SECONDS = 1;

/** @param {Federate} federate @returns {boolean} */
const keepsTime = (federate) => federate.constrained || federate.lookahead !== null || federate.grants > 0;

/** @param {Axis} scale @param {number} time @returns {string} */
const place = (scale, time) => `${scale.share(time) * 100}%`;

/** @param {Federate} federate @param {Axis} scale @returns {SVGElement} */
function track(federate, scale) {
  const { time, lookahead, requested } = federate;
  const ticks = scale.ticks.map((tick) =>
    svg("line", { class: "tick", x1: place(scale, tick), x2: place(scale, tick), y2: 38 }),
  );
  const lane = svg("svg", { class: "track", "aria-hidden": "true" }, ...ticks);
  if (!keepsTime(federate)) return lane;
  const now = place(scale, time);
  lane.append(
    svg("rect", { class: "lookahead", y: 15, height: 8, width: place(scale, time + (lookahead ?? 0)) }),
    svg("rect", { class: "done", y: 15, height: 8, width: now }),
  );
  if (requested !== null) {
    const end = place(scale, requested);
    lane.append(
      svg("line", { class: "asked", x1: now, x2: end, y1: 19, y2: 19 }),
      svg("circle", { class: "asked", cx: end, cy: 19, r: 5 }),
    );
  }
  lane.append(svg("circle", { class: "now", cx: now, cy: 19, r: 7 }));
  return lane;
}

/** @param {Axis} scale @returns {HTMLElement} */
function heading(scale) {
  const labels = scale.ticks.map((tick) =>
    svg(
      "text",
      { x: place(scale, tick), y: 20 },
      tick < 1e15 ? tick.toLocaleString("en", { maximumFractionDigits: 9 }) : figure(tick),
    ),
  );
  const figures = ["Time", "Queued", "Sent/s", "Received/s"].map((text) => html("span", { class: "figure" }, text));
  return html(
    "div",
    { class: "lane heading" },
    html("span", {}, "Federate"),
    html("span", {}, "State"),
    svg("svg", { class: "track" }, ...labels),
    ...figures,
  );
}

/** @param {string} label @param {string} value @param {Node} [beside] @returns {HTMLElement} */
function tile(label, value, beside) {
  return html(
    "div",
    { class: "card tile" },
    html("span", { class: "quiet" }, label),
    html("strong", { class: "clip" }, value),
    beside ?? null,
  );
}

/** @param {string} kind @param {string} title @param {string[]} lines @returns {HTMLElement[]} */
function alerts(kind, title, lines) {
  const more = lines.length > ALERTS_MAX && html("p", { class: "quiet" }, `and ${lines.length - ALERTS_MAX} more`);
  const shown = lines.slice(0, ALERTS_MAX).map((line) => html("p", {}, line));
  return lines.length ? [html("section", { class: `card alerts ${kind}` }, html("h2", {}, title), ...shown, more)] : [];
}

/** @param {Shell} shell @returns {View} */
export function lanes(shell) {
  const filter = searchBox("Filter federates", shell.refresh);
  const [tiles, notices, list] = [
    html("div", { class: "tiles" }),
    html("div", { class: "stack" }),
    card("Federates", filter),
  ];
  const [rates, timeLine, messageLine] = [new Rates(), new Sparkline(), new Sparkline()];
  onChoice(list.body, (federate) => {
    if (confirm(`Resign ${federate}? It cannot be undone.`))
      void shell.operate({ resign: { federation: shell.federation, federate } });
  });

  /** @param {Federate} federate @param {Axis} scale @param {number} held @param {boolean} mayAdminister @returns {HTMLElement} */
  function lane(federate, scale, held, mayAdminister) {
    const { name, wait, lookahead } = federate;
    const isHolder = held > 0;
    const state = isHolder && federate.state !== "disconnected" ? "holding" : federate.state;
    const words = {
      holding: `holds up ${held}`,
      waiting: wait && wait.seconds >= 1 ? `waiting ${figure(Math.floor(wait.seconds))} s` : "waiting",
    };
    const figures = [
      keepsTime(federate) ? figure(federate.time) : "–",
      figure(federate.queued_timestamp_order + federate.queued_receive_order),
      perSecond(rates.of(`sent ${name}`, federate.sent)),
      perSecond(rates.of(`received ${name}`, federate.received)),
    ];
    const about = `${name}: ${federate.type} at ${federate.host}${lookahead === null ? "" : `, lookahead ${lookahead}`}`;
    return html(
      "div",
      { class: isHolder ? "lane holder" : "lane", title: wait?.sentence ?? about },
      html("span", { class: "name clip", title: about }, name),
      html("span", { class: `pill ${state}` }, state === "holding" || state === "waiting" ? words[state] : state),
      track(federate, scale),
      ...figures.map((text) => html("span", { class: "figure clip" }, text)),
      mayAdminister && html("button", { "data-name": name }, "Resign…"),
    );
  }

  /** @param {Status} status @param {number} time */
  function showTiles({ federates, waited_for: [most], advancing_seconds: advancing }, time) {
    const messages = rates.of(
      "messages",
      federates.reduce((sum, it) => sum + it.sent, 0),
    );
    const share = most && `${Math.round((100 * most.seconds) / Math.max(advancing, most.seconds))}% of the run`;
    show(tiles, [
      tile("Federation time", figure(time), timeLine.add(rates.of("time", time))),
      tile("Messages a second", perSecond(messages), messageLine.add(messages)),
      tile(
        "Federates",
        figure(federates.length),
        html("span", { class: "quiet" }, `${federates.filter((it) => it.wait).length} waiting`),
      ),
      tile("Waited for most", most?.federate ?? "–", html("span", { class: "quiet" }, share ?? "")),
    ]);
  }

  /** @param {Status} status @param {boolean} mayAdminister */
  function refresh(status, mayAdminister) {
    rates.next();
    const timed = status.federates.filter(keepsTime);
    const times = timed.length ? timed.map((it) => it.time) : [0];
    const [low, high] = [Math.min(...times), Math.max(...times)];
    showTiles(status, low);

    const stalls = status.federates.flatMap(({ wait }) =>
      wait && wait.held_by.length && wait.seconds >= STALL_SECONDS ? [wait] : [],
    );
    /** @type {Map<string, number>} */
    const held = new Map();
    for (const name of stalls.flatMap((wait) => wait.held_by)) held.set(name, (held.get(name) ?? 0) + 1);
    const sentences = stalls.sort((a, b) => b.seconds - a.seconds).map((wait) => wait.sentence);
    show(notices, [...alerts("stalls", "Held up", sentences), ...alerts("warnings", "Wiring", status.warnings)]);

    // A request for the end of time would squeeze all the lanes into one point.
    const reach = timed.flatMap((it) => [it.requested ?? 0, it.time + (it.lookahead ?? 0)]);
    const scale = axis(low, Math.max(high, ...reach.filter((time) => time - high <= 100 * Math.max(high - low, 1))));
    const matching = status.federates.filter((it) => it.name.toLowerCase().includes(filter.value.toLowerCase()));
    const holding = (/** @type {Federate} */ it) => held.get(it.name) ?? 0;
    const isCut = matching.length > LANES_MAX;
    const byName = new Intl.Collator("en", { numeric: true }).compare;
    matching.sort(
      (a, b) =>
        (isCut ? holding(b) - holding(a) : 0) || Number(keepsTime(b)) - Number(keepsTime(a)) || byName(a.name, b.name),
    );
    list.note.textContent = isCut
      ? `${LANES_MAX} of ${counted(matching.length, "federate")}, holders first`
      : "● granted   ○ asked for";
    show(list.body, [
      heading(scale),
      ...matching.slice(0, LANES_MAX).map((it) => lane(it, scale, holding(it), mayAdminister)),
    ]);
  }

  return { elements: [tiles, notices, list.element], refresh };
}
