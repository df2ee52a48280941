// What the RTI answers, and how to ask it.

/**
 * @typedef {{held_by: string[], waiting_for: string, seconds: number, sentence: string}} Wait
 * @typedef {object} Federate
 * @property {string} name
 * @property {string} type
 * @property {string} host
 * @property {string} state
 * @property {number} time
 * @property {number | null} lookahead
 * @property {boolean} constrained
 * @property {number | null} requested
 * @property {Wait | null} wait
 * @property {number} queued_timestamp_order
 * @property {number} queued_receive_order
 * @property {number} sent
 * @property {number} received
 * @property {number} grants
 */

/**
 * @typedef {object} Status
 * @property {string} name
 * @property {boolean} paused
 * @property {Federate[]} federates
 * @property {string[]} warnings
 * @property {number} advancing_seconds
 * @property {{federate: string, seconds: number}[]} waited_for
 */

/**
 * @typedef {{federations: string[], status: Status | null, may_administer: boolean}} Overview
 * @typedef {{name: string, text: string, error?: string}} Value
 */

/**
 * One tab of the console, for one federation.
 * @typedef {object} View
 * @property {HTMLElement[]} elements
 * @property {(status: Status, mayAdminister: boolean) => Promise<void> | void} refresh
 */

/**
 * What a view may do besides asking.
 * @typedef {object} Shell
 * @property {string} federation
 * @property {() => void} refresh Has the page refreshed now.
 * @property {(operation: object) => Promise<void>} operate
 */

export class Refusal extends Error {
  /** @param {number} status @param {string} reason */
  constructor(status, reason) {
    super(reason);
    this.status = status;
  }
}

/** Keeps a password or a token until the tab is closed. @param {string} secret */
export function signIn(secret) {
  sessionStorage.setItem("secret", secret);
}

/** @template T @param {object} query @returns {Promise<T>} */
export async function ask(query) {
  const headers = new Headers({ "Content-Type": "application/json" });
  const secret = sessionStorage.getItem("secret");
  if (secret) {
    // Basic, as it can carry any text.
    headers.set("Authorization", `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`:${secret}`)))}`);
  }
  const response = await fetch("api", { method: "POST", headers, body: JSON.stringify(query) });
  if (!response.ok) throw new Refusal(response.status, await response.text());
  return response.json();
}
