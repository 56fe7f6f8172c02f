// The option chain: each expiry's calls, strikes and puts.
// Only the rows in view exist, and only their quotes are asked for.

import { call, repeat } from "./api.js";
import { byId, el, setText, update } from "./dom.js";
import { count, crossing, expiryName, longName, NONE, OSI, parts } from "./format.js";
import { latest, on, want, wanted } from "./updates.js";

const ROW_HEIGHT = 24;
const MOST_ROWS = 40;
const FLAGS = { X: "NON-FIRM", Y: "NON-FIRM", F: "NON-FIRM", T: "HALTED" };
const [search, jump, list, rows] = ["search", "expiry", "series", "series-rows"].map(byId);

let all = []; // symbols, each with the words that find it
let total = 0;
let lines = []; // an expiry's heading, or a strike with its Call and its Put
let loaded = null; // which edition of the list `all` is
let revealed = null; // the series last scrolled to

const edition = () =>
  `${latest.status?.run} ${latest.market?.resets} ${latest.market?.series_count}`;

const load = repeat(async () => {
  if (!latest.status || !latest.market || loaded === edition()) return 1000;
  const asked = edition();
  const answer = await call("GET", "dashboard/series");
  all = answer.series.sort(inChainOrder).map((symbol) => ({ symbol, words: wordsOf(symbol) }));
  [total, loaded] = [answer.total, asked];
  filter();
  reveal();
  return Math.max(1000, all.length / 2);
});

/** By root, expiry and strike, with a call before its put. */
function inChainOrder(one, other) {
  const [a, b] = [one, other].map(
    (symbol) => `${symbol.slice(0, -15)} ${symbol.slice(-15, -9)}${symbol.slice(-8)}${symbol.at(-9)}`,
  );
  return a < b ? -1 : 1;
}

function linesOf(symbols) {
  const made = [];
  for (const symbol of symbols) {
    const { root, right, strike } = parts(symbol);
    const expiry = expiryName(symbol);
    if (made.at(-1)?.expiry !== expiry) made.push({ root, expiry });
    if (made.at(-1).strike !== strike) made.push({ root, expiry, strike });
    made.at(-1)[right] = symbol;
  }
  return made;
}

const lineOf = (symbol) => lines.findIndex((line) => line.Call === symbol || line.Put === symbol);

function wordsOf(symbol) {
  const { root, day, month, year, date, right, strike } = parts(symbol);
  const words = [root, month, day + month + year, date, strike + right[0], right];
  return ` ${words.join(" ")} `.toUpperCase();
}

function filter() {
  const text = search.value.toUpperCase();
  const whole = text.replaceAll(" ", "");
  const tokens = text.split(" ").filter(Boolean);
  const fits = ({ symbol, words }, token) =>
    /^[\d.]{1,5}$/.test(token)
      ? words.includes(` ${token}C `) ||
        words.includes(` ${token}P `) ||
        words.includes(` ${token}-`) ||
        symbol.startsWith(token)
      : words.includes(` ${token}`) || (token.length > 3 && symbol.includes(token));
  // Any expiry and strike of a listed root trades, so a whole symbol need not be in the list.
  const found = OSI.test(whole)
    ? [whole]
    : all.filter((each) => tokens.every((token) => fits(each, token))).map((each) => each.symbol);
  lines = linesOf(found);
  // Room below the last expiry, so that any can be scrolled to the top.
  const last = lines.findLastIndex((line) => !line.strike);
  rows.style.height = `max(${lines.length * ROW_HEIGHT}px, ${last * ROW_HEIGHT}px + 100%)`;
  update(
    jump,
    lines.map(({ expiry, strike }) => !strike && el("option", null, expiry)),
  );
  const listed = count(total, "series", "series");
  const some = all.length < total ? `; the first ${all.length} are searched` : "";
  const hint = found.length ? "" : ". A whole OSI symbol opens any other.";
  setText(
    byId("series-count"),
    (tokens.length ? `${found.length} of ${listed}` : listed) + some + hint,
  );
  draw();
}

function draw() {
  const first = Math.max(Math.floor(list.scrollTop / ROW_HEIGHT) - 2, 0);
  const room = Math.min(Math.ceil(list.clientHeight / ROW_HEIGHT) + 4, MOST_ROWS);
  const inView = lines.slice(first, first + room);
  update(
    rows,
    inView.map((line, offset) => row(line, first + offset)),
  );
  const symbols = inView.flatMap((line) => [line.Call, line.Put]).filter(Boolean);
  for (const owner of [search, list]) {
    if (symbols.includes(wanted.series))
      owner.setAttribute("aria-activedescendant", wanted.series + "-row");
    else owner.removeAttribute("aria-activedescendant");
  }
  if (jump !== document.activeElement)
    jump.value = lines[Math.round(list.scrollTop / ROW_HEIGHT)]?.expiry ?? "";
  want({ rows: symbols.join(",") });
}

function row(line, index) {
  const { root, expiry, strike } = line;
  const underlying = latest.status?.live.underlyings[root];
  const above = underlying && Number(underlying) > Number(strike);
  const cells = strike
    ? [
        cell(line.Call, above),
        el("span", { class: "strike", "aria-hidden": "true" }, strike),
        cell(line.Put, underlying && !above),
      ]
    : [el("strong", null, expiry), underlying && el("span", null, `${root} at ${underlying}`)];
  const kind = strike ? "chain-row" : "expiry-row";
  const node = el("div", { class: kind, role: "none", "data-key": `${expiry} ${strike}` }, cells);
  node.style.top = `${index * ROW_HEIGHT}px`;
  return node;
}

function cell(symbol, inTheMoney) {
  if (!symbol) return el("span");
  const [bid, ask, condition] = latest.market?.rows[symbol] ?? ["", ""];
  const crossed = crossing({ bid, ask });
  const quote = FLAGS[condition] ?? `${bid ?? "no bid"}, ${ask ?? "no offer"} ${crossed ?? ""}`;
  return el(
    "div",
    {
      id: `${symbol}-row`,
      class: ["option", inTheMoney && "in-the-money", crossed && "crossed"].filter(Boolean).join(" "),
      role: "option",
      title: crossed ? `${symbol} is ${crossed}` : symbol,
      "data-key": symbol,
      "aria-label": `${longName(symbol)}: ${quote}`,
      "aria-selected": String(symbol === wanted.series),
    },
    condition
      ? el("span", { class: "flag" }, FLAGS[condition])
      : [el("span", { class: "buy" }, bid ?? NONE), el("span", { class: "sell" }, ask ?? NONE)],
  );
}

/** A series that is just out of view is scrolled to the edge, and a distant one well into it. */
function reveal() {
  const top = lineOf(wanted.series) * ROW_HEIGHT;
  if (revealed === wanted.series || top < 0) return;
  revealed = wanted.series;
  const { scrollTop, clientHeight } = list;
  const edge = Math.min(Math.max(scrollTop, top + ROW_HEIGHT - clientHeight), top - ROW_HEIGHT);
  const middle = top - Math.floor(clientHeight / ROW_HEIGHT / 2) * ROW_HEIGHT;
  const expiry = expiryName(wanted.series);
  const heading = lines.findIndex((line) => line.expiry === expiry) * ROW_HEIGHT;
  list.scrollTop = Math.abs(edge - scrollTop) > 2 * ROW_HEIGHT ? Math.max(middle, heading) : edge;
}

function choose(series) {
  if (!series) return;
  dispatchEvent(new Event("choose"));
  want({ series });
  reveal();
  draw();
}

/** Up and down keep to the calls or the puts. In the search box they visit every match. */
function move(event) {
  const inList = event.target === list;
  const side = { ArrowLeft: "Call", ArrowRight: "Put" }[event.key];
  if (side && inList) return choose(lines[lineOf(wanted.series)]?.[side]);
  const right = parts(wanted.series)?.right ?? "Call";
  const symbols = lines
    .flatMap((line) => (inList ? (line[right] ?? line.Call ?? line.Put) : [line.Call, line.Put]))
    .filter(Boolean);
  const at = symbols.indexOf(wanted.series);
  const page = Math.floor(list.clientHeight / ROW_HEIGHT);
  const ends = inList ? { Home: 0, End: Infinity } : {};
  const moves = { ArrowDown: at + 1, ArrowUp: at - 1, PageDown: at + page, PageUp: at - page };
  const to = { ...moves, ...ends, Enter: at }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  choose(symbols[Math.min(Math.max(to, 0), symbols.length - 1)]);
}

jump.addEventListener("change", () => {
  list.scrollTop = lines.findIndex((line) => line.expiry === jump.value) * ROW_HEIGHT;
});
search.addEventListener("input", () => {
  list.scrollTop = 0;
  filter();
});
search.addEventListener("keydown", move);
list.addEventListener("keydown", move);
list.addEventListener("scroll", draw);
list.addEventListener("click", (event) =>
  choose(event.target.closest("[role=option]")?.dataset.key),
);
new ResizeObserver(draw).observe(list);

on("market", () => {
  if (loaded === null) load();
  if (revealed !== wanted.series) reveal();
  draw();
});
