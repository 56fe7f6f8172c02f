// The series list. Only the rows in view exist, and only their quotes are asked for.

import { call, repeat } from "./api.js";
import { byId, el, setText, update } from "./dom.js";
import { count, NONE, OSI, parts, shortName } from "./format.js";
import { latest, on, want, wanted } from "./updates.js";

const ROW_HEIGHT = 26;
const MOST_ROWS = 80;
const FLAGS = { X: "NON-FIRM", Y: "NON-FIRM", F: "NON-FIRM", T: "HALTED" };
const [search, list, rows] = ["search", "series", "series-rows"].map(byId);

let all = []; // symbols, each with the words that find it
let total = 0;
let found = [];
let loaded = null; // which edition of the list `all` is
let revealed = null; // the series last scrolled to

const edition = () =>
  `${latest.status?.run} ${latest.market?.resets} ${latest.market?.series_count}`;

const load = repeat(async () => {
  if (!latest.status || !latest.market || loaded === edition()) return 1000;
  const asked = edition();
  const answer = await call("GET", "dashboard/series");
  all = answer.series.sort().map((symbol) => ({ symbol, words: wordsOf(symbol) }));
  [total, loaded] = [answer.total, asked];
  filter();
  reveal();
  return Math.max(1000, all.length / 2);
});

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
  found = OSI.test(whole)
    ? [whole]
    : all.filter((each) => tokens.every((token) => fits(each, token))).map((each) => each.symbol);
  rows.style.height = `${found.length * ROW_HEIGHT}px`;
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
  const first = Math.max(Math.floor(list.scrollTop / ROW_HEIGHT) - 4, 0);
  const room = Math.min(Math.ceil(list.clientHeight / ROW_HEIGHT) + 8, MOST_ROWS);
  const inView = found.slice(first, first + room);
  update(
    rows,
    inView.map((symbol, offset) => row(symbol, first + offset)),
  );
  for (const owner of [search, list]) {
    if (inView.includes(wanted.series))
      owner.setAttribute("aria-activedescendant", wanted.series + "-row");
    else owner.removeAttribute("aria-activedescendant");
  }
  want({ rows: inView.join(",") });
}

function row(symbol, index) {
  const [bid, ask, condition] = latest.market?.rows[symbol] ?? ["", ""];
  const node = el(
    "div",
    {
      id: `${symbol}-row`,
      class: "series-row",
      role: "option",
      title: symbol,
      "data-key": symbol,
      "aria-selected": String(symbol === wanted.series),
      "aria-posinset": index + 1,
      "aria-setsize": found.length,
    },
    el("span", null, shortName(symbol)),
    condition
      ? el("span", { class: "flag" }, FLAGS[condition])
      : [el("span", { class: "buy" }, bid ?? NONE), el("span", { class: "sell" }, ask ?? NONE)],
  );
  node.style.top = `${index * ROW_HEIGHT}px`;
  return node;
}

function reveal() {
  const top = found.indexOf(wanted.series) * ROW_HEIGHT;
  if (revealed === wanted.series || top < 0) return;
  revealed = wanted.series;
  list.scrollTop = Math.min(Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight), top);
}

function choose(series) {
  if (!series) return;
  dispatchEvent(new Event("choose"));
  want({ series });
  reveal();
  draw();
}

function move(event) {
  const at = found.indexOf(wanted.series);
  const page = Math.floor(list.clientHeight / ROW_HEIGHT);
  const ends = event.target === list ? { Home: 0, End: Infinity } : {};
  const moves = { ArrowDown: at + 1, ArrowUp: at - 1, PageDown: at + page, PageUp: at - page };
  const to = { ...moves, ...ends, Enter: at }[event.key];
  if (to === undefined) return;
  event.preventDefault();
  choose(found[Math.min(Math.max(to, 0), found.length - 1)]);
}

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
