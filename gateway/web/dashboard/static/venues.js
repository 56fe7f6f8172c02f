// The away exchanges: how each answers routes, and its quote in the chosen series.

import { call, repeatInSight } from "./api.js";
import { byId, el, onSubmit, setText } from "./dom.js";
import { longName } from "./format.js";
import { act, latest, on } from "./updates.js";

const MODES = {
  fill: "Fill",
  half: "Fill half",
  reject: "Reject",
  hold: "Hold answers",
  offline: "Offline",
};
const QUOTE = { bid_size: "Bid size", bid: "Bid", ask: "Offer", ask_size: "Offer size" };

const view = byId("away-view");
const cards = new Map();
let changing = 0; // counts changes, so that an answer from before one is not shown after it

function card(name) {
  const path = `away/${encodeURIComponent(name)}`;
  const modes = Object.entries(MODES).map(([value, text]) => el("option", { value }, text));
  const behaviour = el(
    "form",
    { class: "fields", autocomplete: "off" },
    el("label", null, "Answer to routes", el("select", { name: "mode" }, modes)),
    el("label", null, "Latency, ms", el("input", { name: "latency_ms", inputmode: "numeric" })),
  );
  const input = ([field, text]) =>
    el("label", null, text, el("input", { name: field, inputmode: "decimal" }));
  const quote = el(
    "form",
    { autocomplete: "off" },
    el("div", { class: "fields four" }, Object.entries(QUOTE).map(input)),
    el("button", null, "Set quote"),
  );
  const state = el("span");
  const node = el(
    "section",
    { class: "card", "aria-label": name },
    el("h3", null, name, state),
    behaviour,
    quote,
  );
  const entry = { node, state, behaviour, quote, edited: null };

  onSubmit(behaviour, () => {});
  behaviour.addEventListener("change", async ({ target }) => {
    changing += 1;
    await act(`${name}: ${target.name} is ${target.value}`, "PATCH", path, {
      [target.name]: target.value,
    });
    changing += 1;
    hurry();
  });
  quote.addEventListener("input", () => (entry.edited = latest.market.series));
  onSubmit(quote, async (fields) => {
    const body = {};
    for (const side of ["bid", "ask"]) {
      const [price, size] = [side, `${side}_size`].map((field) => fields[field].value.trim());
      if (price) Object.assign(body, { [side]: price }, size && { [`${side}_size`]: size });
    }
    if (await act(`${name}'s quote is set`, "PUT", `${path}/quotes/${latest.market.series}`, body))
      entry.edited = null;
  });
  return entry;
}

function drawQuotes() {
  if (view.hidden || !latest.market) return;
  const { series, book } = latest.market;
  setText(
    byId("away-series"),
    `Quotes are for ${longName(series)}. An empty price removes that side.`,
  );
  for (const [name, entry] of cards) {
    const typing = entry.quote.contains(document.activeElement) && entry.series === series;
    if (entry.edited === series || typing) continue;
    const quote = book.away.find(({ venue }) => venue === name) ?? {};
    for (const field of Object.keys(QUOTE)) entry.quote.elements[field].value = quote[field] || "";
    Object.assign(entry, { series, edited: null });
  }
}

const hurry = repeatInSight(view, 3000, async () => {
  const before = changing;
  const venues = await call("GET", "away");
  if (before !== changing) return;
  if (venues.map(({ name }) => name).join() !== [...cards.keys()].join()) {
    cards.clear();
    for (const { name } of venues) cards.set(name, card(name));
    byId("venues").replaceChildren(...[...cards.values()].map(({ node }) => node));
  }
  for (const venue of venues) {
    const { node, state, behaviour } = cards.get(venue.name);
    const [text, tone] = !venue.connected
      ? ["✕ Disconnected", "bad"]
      : venue.ignored
        ? ["▲ Ignored: no answer", "warn"]
        : ["● Connected", "good"];
    setText(state, venue.mode ? text : `${text}, no control`);
    state.className = tone;
    for (const field of node.querySelectorAll("input, select, button"))
      field.disabled = !venue.mode;
    for (const field of behaviour.elements) {
      if (field !== document.activeElement || field.name === "mode")
        field.value = venue[field.name] ?? "";
    }
  }
  drawQuotes();
});

view.addEventListener("sight", hurry);
on("market", drawQuotes);
