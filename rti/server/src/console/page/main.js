// The frame of the console: signing in, choosing a federation and a view, and keeping them up to date.

import { Refusal, ask, signIn } from "./api.js";
import { html, show } from "./dom.js";
import { flows } from "./flows.js";
import { lanes } from "./lanes.js";
import { model } from "./model.js";
import { objects } from "./objects.js";
import { tail } from "./tail.js";

/** @import {Overview, Shell, Status, View} from "./api.js" */

/** Milliseconds between refreshes, unless they are slow. */
const INTERVAL = 500;

/** @type {Map<string, (shell: Shell) => View>} */
const VIEWS = new Map([
  ["#time", lanes],
  ["#flows", flows],
  ["#objects", objects],
  ["#interactions", tail],
  ["#model", model],
]);

/** @template {HTMLElement} E @param {string} id @param {new () => E} kind @returns {E} */
function part(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page has no ${id}`);
  return element;
}

const plain = (/** @type {string} */ id) => part(id, HTMLElement);
const chooser = part("federation", HTMLSelectElement);

/** @type {{federation: string, hash: string, view: View} | null} */
let current = null;
let isWanted = false;
let wake = () => {};

function refreshNow() {
  isWanted = true;
  wake();
}

/** @param {object} operation */
async function operate(operation) {
  await ask({ operate: operation }).catch((/** @type {Error} */ refusal) => alert(refusal.message));
  refreshNow();
}

/** @param {string} text @param {string} tone */
function showState(text, tone) {
  Object.assign(plain("state"), { textContent: text, className: `pill ${tone}` });
}

/** @param {Status} status @returns {View} */
function viewOf({ name: federation }) {
  const hash = VIEWS.has(location.hash) ? location.hash : "#time";
  if (current?.federation !== federation || current.hash !== hash) {
    current = { federation, hash, view: (VIEWS.get(hash) ?? lanes)({ federation, refresh: refreshNow, operate }) };
    plain("view").replaceChildren(...current.view.elements);
    for (const link of plain("views").querySelectorAll("a"))
      link.setAttribute("aria-current", String(link.hash === hash));
    document.title = `${federation} · Tutti`;
  }
  return current.view;
}

/** @param {"view" | "empty" | "sign-in"} shown */
function showOnly(shown) {
  for (const id of ["view", "empty", "sign-in"]) plain(id).hidden = id !== shown;
  chooser.hidden = plain("views").hidden = shown !== "view";
}

async function refresh() {
  const chosen = chooser.value;
  /** @type {Overview} */
  const { federations, status, may_administer } = await ask({ overview: { federation: chosen || null } });
  if (chooser.value !== chosen) return;
  show(
    chooser,
    federations.map((name) => html("option", { value: name }, name)),
  );
  showOnly(status ? "view" : "empty");
  plain("controls").hidden = !may_administer;
  showState(status?.paused ? "paused" : "live", status?.paused ? "paused" : "running");
  if (status) {
    chooser.value = status.name;
    [plain("pause").hidden, plain("resume").hidden] = [status.paused, !status.paused];
    await viewOf(status).refresh(status, may_administer);
  } else {
    current = null;
  }
}

/** @param {unknown} fault @returns {string} What to tell the operator, if anything. */
function explain(fault) {
  if (!(fault instanceof Refusal)) {
    showState("offline", "disconnected");
    plain("controls").hidden = true;
    return "The RTI does not answer. Its run may be over. This is what it last said.";
  } else if (fault.status === 401 || fault.status === 403) {
    showOnly("sign-in");
    showState("", "");
    plain("refusal").textContent = sessionStorage.length ? fault.message : "";
  }
  // A federation that has just ended is gone at the next refresh.
  return fault.status > 404 || fault.status === 400 ? fault.message : "";
}

async function keepRefreshing() {
  for (;;) {
    const began = performance.now();
    isWanted = false;
    const problem = document.hidden ? "" : await refresh().then(() => "", explain);
    Object.assign(plain("problem"), { textContent: problem, hidden: !problem });
    await new Promise((resolve) => {
      wake = () => resolve(null);
      setTimeout(wake, isWanted ? 0 : Math.max(INTERVAL, 3 * (performance.now() - began)));
    });
  }
}

/** `rti run --console` prints an address that holds the run's token. */
function takeToken() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    signIn(token);
    history.replaceState(null, "", "#time");
  }
  refreshNow();
}

for (const command of ["pause", "step", "resume"]) {
  plain(command).addEventListener("click", () => operate({ pause: { federation: chooser.value, command } }));
}
plain("destroy").addEventListener("click", () => {
  const federation = chooser.value;
  if (confirm(`Destroy ${federation}? Every federate in it loses its connection.`))
    void operate({ destroy: { federation } });
});
plain("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  signIn(part("secret", HTMLInputElement).value);
  refreshNow();
});
chooser.addEventListener("change", refreshNow);
addEventListener("hashchange", takeToken);
takeToken();
void keepRefreshing();
