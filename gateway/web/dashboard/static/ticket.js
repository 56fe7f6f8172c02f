// The order ticket.

import { call } from "./api.js";
import { explain } from "./blotter.js";
import { byId, onSubmit, setText } from "./dom.js";
import { capital, shortName, statusName } from "./format.js";
import { legs } from "./legs.js";
import { latest, on, refresh } from "./updates.js";

const FLAGS = ["customer", "all_or_none", "iso", "return_after_first", "skip_flash", "post_only"];
const SPREAD = "spread";
const [form, send, result] = ["ticket", "send", "ticket-result"].map(byId);
const fields = form.elements;

let sent = null; // the last order, which the result follows while its explanation is open
let pricedFor = null; // the series and side whose price was last suggested
let typedFor = null; // the series for which a price was typed, which no suggestion replaces

const isMarket = () => ["market", "stop"].includes(fields.type.value);

/** A field that the order has no use for is out of sight, and is not checked or sent. */
function offer(field, wanted) {
  field.disabled = field.parentElement.hidden = !wanted;
}

/** The terms that only some orders have. A date with a time is one moment, in UTC like FIX. */
function moreTerms() {
  const given = (name) => (fields[name].disabled ? "" : fields[name].value.trim());
  const terms = {};
  for (const name of ["stop_price", "min_quantity", "max_floor"])
    if (given(name)) terms[name] = given(name);
  if (given("expire_time")) terms.expire_time = `${given("expire_date")}T${given("expire_time")}Z`;
  else if (given("expire_date")) terms.expire_date = given("expire_date");
  return terms;
}

function draw() {
  const side = fields.side.value;
  const market = isMarket();
  offer(fields.stop_price, fields.type.value.startsWith("stop"));
  for (const field of [fields.expire_date, fields.expire_time])
    offer(field, fields.time_in_force.value === "GTD");
  const stop = fields.stop_price.disabled ? "" : ` stop ${fields.stop_price.value.slice(0, 12) || "…"}`;
  const { series, book } = latest.market ?? {};
  // In a live market the suggestion follows the quote, but never under the user's hand.
  const follows = latest.status?.live.on && !form.matches(":hover, :focus-within");
  const isStale = follows || pricedFor !== series + side || !fields.limit.value;
  const count = legs().length;
  if (count) {
    // One leg's quote says nothing about the net price, so that must be typed.
    if (pricedFor !== SPREAD) fields.limit.value = "";
    [pricedFor, typedFor] = [SPREAD, null];
  } else if (series && (pricedFor === SPREAD || (typedFor !== series && isStale))) {
    [pricedFor, typedFor] = [series + side, null];
    fields.limit.value = book.nbbo[side === "buy" ? "ask" : "bid"] ?? "";
  }
  if (series) setText(byId("ticket-series"), count ? `${count}-leg spread` : shortName(series));
  fields.limit.disabled = market;
  send.className = `primary ${side}`;
  setText(
    send,
    `${capital(side)} ${fields.quantity.value.slice(0, 12)} @ ${market ? "market" : fields.limit.value.slice(0, 12) || "…"}${stop}`,
  );
}

/** All that has filled, what is left, and the reason for anything that the rules did to it. */
function report(order) {
  const { status, filled, quantity, leaves, resting_at: price } = order;
  const facts = [
    `${filled} of ${quantity} filled${filled ? ` at an average of ${order.average_price}` : ""}`,
    price && `${leaves - order.in_flight} resting at ${price}`,
    leaves && order.stop_state === "waiting" && `waiting for the market to reach ${order.stop_price}`,
    order.in_flight && `${order.in_flight} routed away`,
    !leaves && status !== "filled" && `the rest ${statusName(order).toLowerCase()}`,
  ];
  const sentences = [
    status !== "rejected" && facts.filter(Boolean).join(", "),
    order.code && order.steps.at(-1).text,
  ];
  say(`${order.cl_ord_id}: ${sentences.filter(Boolean).join(". ")}`, status !== "rejected");
}

function say(text, good) {
  setText(result, `${good ? "✓" : "✕"} ${text}`);
  result.className = good ? "good" : "bad";
}

onSubmit(form, async () => {
  if (!latest.market || send.ariaDisabled === "true") return;
  const ticket = {
    series: latest.market.series,
    limit: isMarket() ? null : fields.limit.value,
    legs: legs(),
    auction: fields.auction.value.trim() || null,
    ...moreTerms(),
  };
  for (const name of ["side", "quantity", "time_in_force", "strategy"])
    ticket[name] = fields[name].value;
  for (const name of FLAGS) ticket[name] = fields[name].checked;
  dispatchEvent(new Event("choose"));
  send.ariaDisabled = "true";
  try {
    const order = await call("POST", "dashboard/orders", ticket);
    sent = order.order_id;
    report(order);
    explain(order);
  } catch (refusal) {
    sent = null;
    say(refusal.message, false);
  } finally {
    send.ariaDisabled = "false";
    refresh();
  }
});

fields.limit.addEventListener("input", () => (typedFor = latest.market?.series));
form.addEventListener("input", draw);
on("market", ({ explanation }) => {
  draw();
  if (explanation && explanation.order_id === sent) report(explanation);
});
draw();
