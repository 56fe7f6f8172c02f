// Our quote with its firmness, the NBBO, each away quote, and our depth.

import { byId, el, setText, update } from "./dom.js";
import { crossing, microseconds, NONE } from "./format.js";
import { latest, now, on } from "./updates.js";

// A posted order makes the other side non-firm.
const SIDES = {
  bid: { name: "Our bid", tone: "buy", pausedBy: "sell" },
  ask: { name: "Our offer", tone: "sell", pausedBy: "buy" },
};

let replay = null;
let book = null;
let ticking = false;

export function showReplay(shown) {
  replay = shown;
  draw();
}

export function countDown(time) {
  const said = [];
  for (const [side, { pausedBy }] of Object.entries(SIDES)) {
    const pause = book.pauses.find((each) => each.side === pausedBy);
    const countdown = byId(side).querySelector(".countdown");
    if (!pause || !countdown) continue;
    const [started, ends] = [pause.started, pause.ends].map(microseconds);
    const left = Math.min(Math.max(ends - time, 0), ends - started);
    setText(countdown, `${Math.round(left / 1000)} ms`);
    byId(side).querySelector(".fuse").style.scale = `${left / (ends - started)} 1`;
    said.push(`${side === "bid" ? "BID" : "OFFER"} NON-FIRM · ${countdown.textContent}`);
  }
  setText(byId("chart-countdown"), said.join(" · "));
}

function tick() {
  const running = !replay && latest.status && book.pauses.length;
  if (running) countDown(now());
  if (!running || latest.status.manual || ticking) return;
  ticking = true;
  setTimeout(
    () => {
      ticking = false;
      tick();
    },
    latest.status.wait_ms >= 1000 ? 250 : 30,
  );
}

function touch(side) {
  const { name, tone } = SIDES[side];
  const { quote } = book;
  const halted = quote.condition === "T";
  const firm = halted || quote[`${side}_firm`];
  const posted = book.pauses.find((pause) => pause.side === tone && pause.price === quote[side]);
  const state = halted ? "Halted" : posted ? "Firm, posted" : quote[side] ? "Firm" : "Empty";
  byId(side).classList.toggle("not-firm", !firm);
  update(byId(side), [
    el("span", { class: "heading" }, name),
    el(
      "span",
      null,
      el("span", { class: `price ${tone}` }, quote[side] ?? NONE),
      quote[side] && el("span", { class: "quiet" }, ` × ${quote[`${side}_size`]}`),
    ),
    firm && el("span", { class: "state quiet" }, state),
    !firm &&
      el(
        "span",
        { class: "badge" },
        "NON-FIRM · ",
        el("span", { class: "countdown", role: "timer" }),
      ),
    !firm && el("span", { class: "fuse" }),
  ]);
}

function row(name, quote, kind) {
  const price = (side) => {
    const best = !kind && quote[side] && quote[side] === book.nbbo[side];
    const attributes = {
      class: `${SIDES[side].tone}${best ? " best" : ""}`,
      title: best && "At the NBBO",
    };
    return el("td", attributes, quote[side] ?? NONE);
  };
  const size = (side) => el("td", { class: "quiet" }, quote[`${side}_size`] || "");
  return el(
    "tr",
    { class: kind },
    el("th", { scope: "row" }, name),
    size("bid"),
    price("bid"),
    price("ask"),
    size("ask"),
  );
}

function warnIfCrossed() {
  const { nbbo, quote, away } = book;
  const how = crossing(nbbo);
  byId("crossed").hidden = !how;
  if (!how) return;
  const markets = [{ ...quote, venue: "Atrex" }, ...away.filter((each) => !each.ignored)];
  const best = (side) => {
    const names = markets.filter((each) => each[side] === nbbo[side]).map((each) => each.venue);
    return `${nbbo[side]} (${names.join(", ")})`;
  };
  const relation = how === "locked" ? "equals" : "is above";
  setText(
    byId("crossed"),
    `▲ The market is ${how}: the best bid, ${best("bid")}, ${relation} the best offer, ${best("ask")}.`,
  );
}

function draw() {
  book = replay ?? latest.market?.book;
  if (!book) return;
  touch("bid");
  touch("ask");
  warnIfCrossed();
  const away = book.away.map((quote) =>
    quote.ignored ? row(`${quote.venue} (ignored)`, quote, "ignored") : row(quote.venue, quote),
  );
  update(byId("national"), [row("NBBO", book.nbbo, "nbbo"), ...away]);
  const levels = Array.from({ length: Math.max(book.bids.length, book.asks.length, 1) }, (_, i) => {
    const [bid, ask] = [book.bids[i], book.asks[i]];
    const quote = { bid: bid?.price, bid_size: bid?.size, ask: ask?.price, ask_size: ask?.size };
    const name = i ? el("span", { class: "quiet" }, `level ${i + 1}`) : "Atrex";
    const note = (level, tone) =>
      level?.placement && el("small", { class: tone }, ` ${level.placement}`);
    return row([name, note(bid, "buy"), note(ask, "sell")], quote);
  });
  update(byId("depth"), levels);
  const [flash, ...others] = book.flashes;
  const states = [
    replay && "REPLAY",
    book.quote.condition === "T" && "HALTED",
    flash &&
      `FLASH ${flash.id}: ${flash.side} ${flash.size}${others.length ? ` +${others.length}` : ""}`,
  ];
  update(
    byId("book-state"),
    states.map((state) => state && el("span", { class: "chip warn" }, state)),
  );
  if (!book.pauses.length) setText(byId("chart-countdown"), "");
  tick();
}

on("market", () => replay || draw());
