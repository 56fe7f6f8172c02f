// The tape: the latest trades here, and the fills of our routes at away exchanges.

import { byId, changes, choosable, el, update } from "./dom.js";
import { shortName, timeOfDay } from "./format.js";
import { on, want, wanted } from "./updates.js";

const [scope, body] = ["tape-scope", "tape"].map(byId);
const changed = changes();

let trades = [];

function row({ id, time, series, size, price, side, note }, index) {
  const taker = side === "buy" ? "A buyer took an offer" : "A seller hit a bid";
  return el(
    "tr",
    { "data-key": id, class: !wanted.tape_series && series === wanted.series && "chosen" },
    el("td", { class: "quiet" }, timeOfDay(time).slice(0, 8)),
    el(
      "td",
      null,
      el("button", { tabindex: index ? -1 : 0 }, shortName(series)),
      note && el("small", { class: "quiet" }, note),
    ),
    el("td", { class: "number" }, size),
    el("td", { class: `number ${side}`, title: taker }, `${price} ${side === "buy" ? "▲" : "▼"}`),
  );
}

scope.addEventListener("change", () => want({ tape_series: scope.value === "series" }));
choosable(body, (key) => {
  dispatchEvent(new Event("choose"));
  want({ series: trades.find((trade) => String(trade.id) === key).series });
});

on("market", (market) => {
  trades = market.tape;
  if (!changed([trades, wanted.series, wanted.tape_series])) return;
  update(body, trades.map(row));
  byId("no-trades").hidden = trades.length > 0;
});
