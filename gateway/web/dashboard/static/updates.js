// What the page wants to be told, and the loop that asks for it.

import { call, repeat } from "./api.js";
import { notify } from "./dom.js";
import { OSI } from "./format.js";

export const wanted = { series: "", rows: "", orders: "", find: "", order: 0, name: "" };
/** The latest answer, and the latest market in one; `status` is null while disconnected. */
export const latest = { status: null, market: null, receivedAt: 0 };

const listeners = { status: [], market: [] };
let edition = 0; // of `wanted`
let answered = -1;

export const on = (what, listener) => listeners[what].push(listener);

/** The exchange's time, in microseconds. */
export function now() {
  const { status, receivedAt } = latest;
  return status.now + (status.manual ? 0 : (performance.now() - receivedAt) * 1000);
}

export function want(more) {
  if (Object.entries(more).every(([name, value]) => wanted[name] === value)) return;
  Object.assign(wanted, more);
  if ("series" in more) history.replaceState(null, "", `#${more.series}`);
  refresh();
}

export function refresh() {
  edition += 1;
  hurry();
}

/** Carries out an operator's action, and says how it went. */
export async function act(done, method, path, body) {
  try {
    const answer = await call(method, path, body);
    const late = answer.waiting_for?.length
      ? `; still waiting for ${answer.waiting_for.join(", ")}`
      : "";
    notify(done + late);
    return answer;
  } catch (refusal) {
    notify(refusal.message, false);
    return null;
  } finally {
    refresh();
  }
}

async function ask() {
  const asked = { ...wanted };
  const askedEdition = edition;
  const { run, seen } = (answered === edition && latest.status) || {};
  const query = Object.entries({ ...asked, run, seen }).filter(([, value]) => value);
  let status;
  try {
    status = await call("GET", `dashboard/live?${new URLSearchParams(query)}`);
  } catch (refusal) {
    if (refusal.status === 422 && asked.series) {
      notify(refusal.message, false);
      want({ series: latest.market?.series === asked.series ? "" : (latest.market?.series ?? "") });
    } else {
      latest.status = null;
      for (const listener of listeners.status) listener(null);
    }
    return 1000;
  }
  const began = performance.now();
  Object.assign(latest, { status, receivedAt: began });
  answered = askedEdition;
  if (status.market && asked.series === wanted.series) {
    latest.market = status.market;
    wanted.series = status.market.series;
    for (const listener of listeners.market) listener(status.market);
  }
  for (const listener of listeners.status) listener(status);
  // The browser may share the exchange's processor, so slow drawing earns a longer rest too.
  return Math.max(status.wait_ms, Math.min(20 * (performance.now() - began), 2000));
}

function followLink() {
  const series = location.hash.slice(1);
  if (OSI.test(series)) want({ series });
}

const hurry = repeat(ask);
addEventListener("hashchange", followLink);
followLink();
