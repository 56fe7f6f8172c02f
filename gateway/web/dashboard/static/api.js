// Calls to the exchange. The token goes in a header only, and lives as long as the tab.

import { byId, el } from "./dom.js";

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

let token = stored((storage) => storage.getItem("token"));
let asking = null;

function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null; // storage is switched off, so a reload asks again
  }
}

function askForToken() {
  asking ??= new Promise((resolve) => {
    const dialog = byId("sign-in");
    const input = byId("token");
    byId("token-refused").hidden = !token;
    stored((storage) => storage.removeItem("token"));
    dialog.onclose = () => {
      if (!input.value) return dialog.showModal();
      // A header holds bytes, and the exchange compares UTF-8.
      token = String.fromCharCode(...new TextEncoder().encode(input.value.trim()));
      input.value = "";
      stored((storage) => storage.setItem("token", token));
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

export async function call(method, path, body) {
  for (;;) {
    const sent = token;
    let reply, answer;
    try {
      reply = await fetch(path, {
        method,
        body: body && JSON.stringify(body),
        headers: sent ? { Authorization: `Bearer ${sent}` } : {},
        cache: "no-store",
        signal: AbortSignal.timeout(method === "GET" ? 15_000 : 120_000),
      });
      answer = await reply.json();
    } catch {
      throw new Refusal(0, "The exchange did not answer");
    }
    if (reply.ok) return answer;
    if (reply.status !== 401) throw new Refusal(reply.status, answer.detail ?? reply.statusText);
    if (sent === token) await askForToken();
  }
}

/** Saves an answer as a file. A plain link could not carry the token. */
export async function download(path, name) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const reply = await fetch(path, { headers, cache: "no-store" });
  if (!reply.ok) throw new Refusal(reply.status, (await reply.json()).detail);
  const href = URL.createObjectURL(await reply.blob());
  el("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}

/**
 * Repeats `work`, which returns how many milliseconds to rest. A hidden page asks for nothing.
 * Returns a function that cuts the rest short.
 */
export function repeat(work) {
  let hurried = false;
  let wake = () => {};
  const hurry = () => {
    hurried = true;
    wake();
  };
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  document.addEventListener("visibilitychange", hurry);
  sleep(0).then(async () => {
    for (;;) {
      hurried = false;
      let rest = 1000;
      try {
        if (!document.hidden) rest = await work();
      } catch (error) {
        if (!(error instanceof Refusal)) reportError(error);
      }
      const least = sleep(50);
      if (!hurried) await Promise.race([sleep(rest), new Promise((resolve) => (wake = resolve))]);
      await least;
    }
  });
  return hurry;
}

/** Repeats `work` while a view is in sight, resting for at least 40 times as long as it took. */
export function repeatInSight(view, restMs, work) {
  return repeat(async () => {
    const began = performance.now();
    if (!view.hidden) await work();
    return Math.min(Math.max(restMs, 40 * (performance.now() - began)), 10_000);
  });
}
