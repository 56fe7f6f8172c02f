// Firms, their sequence numbers, and the chosen one's FIX messages with tags named.

import { call, repeatInSight } from "./api.js";
import { byId, changes, choosable, el, setText, theirs, update } from "./dom.js";
import { faultControls } from "./faults.js";
import { microseconds, NONE, timeOfDay } from "./format.js";

const MESSAGES = 40;
const MOST_FIRMS = 1000;
const MOST_FIELDS = 300;
const MEANINGS = {
  35: {
    0: "Heartbeat",
    1: "TestRequest",
    2: "ResendRequest",
    3: "Reject",
    4: "SequenceReset",
    5: "Logout",
    8: "ExecutionReport",
    9: "OrderCancelReject",
    A: "Logon",
    B: "News",
    D: "NewOrderSingle",
    F: "OrderCancelRequest",
    G: "OrderCancelReplaceRequest",
    H: "OrderStatusRequest",
    R: "QuoteRequest",
    S: "Quote",
    V: "MarketDataRequest",
    W: "MarketDataSnapshot",
    Y: "MarketDataRequestReject",
    Z: "QuoteCancel",
    b: "QuoteAcknowledgement",
    i: "MassQuote",
    j: "BusinessMessageReject",
    q: "OrderMassCancelRequest",
    r: "OrderMassCancelReport",
    AI: "QuoteStatusReport",
  },
  20: { 0: "New", 1: "Cancel", 2: "Correct", 3: "Status" },
  39: {
    0: "New",
    1: "Partially filled",
    2: "Filled",
    4: "Canceled",
    5: "Replaced",
    6: "Pending cancel",
    8: "Rejected",
    C: "Expired",
  },
  40: { 1: "Market", 2: "Limit" },
  54: { 1: "Buy", 2: "Sell" },
  59: { 0: "Day", 1: "GTC", 3: "IOC", 4: "FOK" },
  201: { 0: "Put", 1: "Call" },
  269: { 0: "Bid", 1: "Offer" },
  276: { I: "Non-firm" },
};
MEANINGS[150] = {
  ...MEANINGS[39],
  1: "Partial fill",
  2: "Fill",
  D: "Restated",
  F: "Trade",
  G: "Trade correct",
  H: "Trade cancel",
  I: "Status",
};

const [view, body, pane] = ["firms-view", "firms", "messages"].map(byId);
const moved = changes();

let firms = [];
let chosen = null;
let heartbeats = false;
let endpoints = null;

const meaning = (tag, value) =>
  Object.hasOwn(MEANINGS[tag] ?? {}, value) ? MEANINGS[tag][value] : null;

const refusal = ({ time, reason }) =>
  el(
    "div",
    { class: "warn refusal" },
    `Logon refused at ${timeOfDay(microseconds(time))}: `,
    theirs(reason),
  );

function row(firm, tabStop) {
  const opener = {
    tabindex: firm === tabStop ? 0 : -1,
    "aria-expanded": String(firm.firm === chosen),
  };
  return el(
    "tr",
    // Two CompIDs can read the same, in different encodings.
    { "data-key": `${firms.indexOf(firm)} ${firm.firm}`, class: firm.firm === chosen && "chosen" },
    el("td", null, el("button", opener, theirs(firm.firm))),
    el(
      "td",
      { class: firm.logged_on ? "good" : "quiet" },
      firm.logged_on ? "● Logged on" : "○ Logged out",
      firm.last_refusal && refusal(firm.last_refusal),
    ),
    el("td", { class: "minor" }, firm.version ?? NONE),
    el("td", { class: "number" }, firm.next_in ?? NONE),
    el("td", { class: "number" }, firm.next_out ?? NONE),
    el("td", { class: "extra quiet" }, firm.address ?? NONE),
  );
}

function message({ time, direction, fields }, key) {
  const value = (wanted) => fields.find(([tag]) => tag === wanted)?.[2];
  const gist = [meaning(150, value(150)), value(11), value(58)].filter(Boolean).join(" · ");
  const field = ([tag, name, text]) =>
    el(
      "tr",
      null,
      el("td", { class: "number quiet" }, tag),
      el("td", null, name),
      el(
        "td",
        null,
        theirs(text.slice(0, 1000)),
        meaning(tag, text) && el("span", { class: "quiet" }, ` ${meaning(tag, text)}`),
      ),
    );
  const more =
    fields.length > MOST_FIELDS ? [["", "", `and ${fields.length - MOST_FIELDS} more fields`]] : [];
  return el(
    "details",
    { class: "message", "data-key": key },
    el(
      "summary",
      null,
      el("span", { class: "quiet" }, timeOfDay(microseconds(time))),
      el(
        "span",
        { class: direction === "in" ? "buy" : "warn" },
        direction === "in" ? "→ in" : "← out",
      ),
      el("span", { class: "quiet" }, theirs(`#${value(34) ?? "?"}`)),
      el("strong", null, theirs(meaning(35, value(35)) ?? `35=${value(35) ?? "?"}`)),
      theirs(gist.slice(0, 200)),
    ),
    el("table", { class: "figure" }, [...fields.slice(0, MOST_FIELDS), ...more].map(field)),
  );
}

function drawMessages(firm, messages) {
  const seen = new Map();
  const keyed = messages.map((each) => {
    const name = `${each.time} ${each.direction} ${each.fields.find(([tag]) => tag === 34)?.[2]}`;
    seen.set(name, (seen.get(name) ?? 0) + 1);
    return message(each, `${name} ${seen.get(name)}`);
  });
  const set = Object.entries({ ...firm.options, ...firm.faults }).filter(
    ([, value]) => value && value !== "off" && value.length !== 0,
  );
  const options = set.map(([name, value]) => (value === true ? name : `${name} ${value}`));
  const toggle = el("input", { type: "checkbox", checked: heartbeats });
  pane.hidden = false;
  update(pane, [
    el(
      "div",
      { class: "bar" },
      el("h3", null, theirs(firm.firm)),
      el("span", { class: "checks" }, el("label", null, toggle, "Heartbeats")),
      el("button", null, "Close"),
    ),
    el(
      "div",
      { class: "scroll", "data-key": firm.firm },
      el("p", { class: "terms" }, `${options.join(" · ")} · newest message first`),
      faultControls(firm),
      keyed.reverse(),
      !messages.length && el("p", { class: "empty" }, "No messages are logged for this firm."),
    ),
  ]);
}

function drawFirms() {
  const tabStop = firms.find((firm) => firm.firm === chosen) ?? firms[0];
  update(
    body,
    firms.map((firm) => row(firm, tabStop)),
  );
  byId("no-firms").hidden = firms.length > 0;
}

const hurry = repeatInSight(view, 1000, async () => {
  firms = await call("GET", `firms?refused=true&limit=${MOST_FIRMS}`);
  if (!firms.length) {
    endpoints ??= await call("GET", "endpoints");
    setText(
      byId("no-firms"),
      `No firm has logged on. FIX 4.2, 4.4 and 5.0 are on port ${endpoints.fix_port}, with TargetCompID ATREX.`,
    );
  }
  drawFirms();
  const firm = firms.find((each) => each.firm === chosen);
  if (!firm) pane.hidden = true;
  if (!moved(firm ?? null) || !firm) return;
  try {
    // The slash is escaped too, or the browser would take a firm called ".." for a step up.
    const messages = await call(
      "GET",
      `firms/${encodeURIComponent(`${firm.firm}/messages`)}?limit=${MESSAGES}&heartbeats=${heartbeats}`,
    );
    if (firm.firm === chosen) drawMessages(firm, messages);
  } catch (error) {
    moved(null);
    throw error;
  }
});

function choose(firm) {
  chosen = firm;
  moved(null);
  drawFirms();
  hurry();
}

function close() {
  body.querySelector(".chosen button")?.focus();
  pane.hidden = true;
  choose(null);
}

choosable(body, (key) => choose(key.slice(key.indexOf(" ") + 1)));
view.addEventListener("sight", hurry);
view.addEventListener("keydown", (event) => event.key === "Escape" && chosen !== null && close());
pane.addEventListener("click", (event) => event.target.closest(".bar button") && close());
pane.addEventListener("change", ({ target }) => {
  if (target.type !== "checkbox") return;
  heartbeats = target.checked;
  choose(chosen);
});
