// Rates, a time axis and sparklines.

import { svg } from "./dom.js";

/** Rates are taken over about this many milliseconds. */
const WINDOW = 2000;
const SPARK = { points: 60, width: 110, height: 34 };

/** Turns growing counts into rates. */
export class Rates {
  /** @type {{at: number, counts: Map<string, number>}[]} */
  #rounds = [];

  /** Begins a round of readings. */
  next() {
    const at = performance.now();
    while ((this.#rounds[1]?.at ?? at) < at - WINDOW) this.#rounds.shift();
    this.#rounds.push({ at, counts: new Map() });
  }

  /** @param {string} key @param {number} count @returns {number} Its growth a second. */
  of(key, count) {
    const latest = this.#rounds.at(-1);
    latest?.counts.set(key, count);
    const first = this.#rounds.find(({ counts }) => counts.has(key));
    if (!latest || !first || first === latest) return 0;
    return (Math.max(0, count - (first.counts.get(key) ?? count)) * 1000) / (latest.at - first.at);
  }
}

/**
 * An axis with round ends that takes in both times.
 * @param {number} low @param {number} high
 * @returns {{ticks: number[], share: (time: number) => number}} `share` gives a time's place, from 0 to 1.
 */
export function axis(low, high) {
  const span = Math.max(high - low, Math.abs(high) * 1e-9) || 1;
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= span / 4) ?? 10);
  const first = Math.max(0, Math.ceil(low / step) - 1);
  const count = Math.max(1, Math.floor(high / step) + 1 - first);
  return {
    ticks: Array.from({ length: count + 1 }, (_, index) => Number(((first + index) * step).toPrecision(12))),
    share: (time) => Math.min(1, Math.max(0, (time / step - first) / count)),
  };
}

/** The recent course of one figure. */
export class Sparkline {
  /** @type {number[]} */
  #values = [];

  /** @param {number} value @returns {SVGElement} The line, up to this value. */
  add(value) {
    this.#values = [...this.#values, value].slice(-SPARK.points);
    const top = Math.max(...this.#values) || 1;
    const step = SPARK.width / Math.max(1, this.#values.length - 1);
    const points = this.#values.map((it, index) => `${index * step},${SPARK.height * (1 - it / top)}`).join(" ");
    const area = `0,${SPARK.height} ${points} ${(this.#values.length - 1) * step},${SPARK.height}`;
    return svg(
      "svg",
      { class: "spark", "aria-hidden": "true" },
      svg("polygon", { points: area }),
      svg("polyline", { points }),
    );
  }
}
