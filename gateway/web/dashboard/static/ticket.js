// The order ticket.

import { call } from "./api.js";
import { explain } from "./blotter.js";
import { byId, onSubmit, setText } from "./dom.js";
import { capital, shortName, statusName } from "./format.js";
import { latest, on, refresh } from "./updates.js";

const FLAGS = ["customer", "all_or_none", "iso", "return_after_first", "skip_flash"];
const [form, send, result] = ["ticket", "send", "ticket-result"].map(byId);
const fields = form.elements;

let sent = null; // the last order, which the result follows while its explanation is open
let pricedFor = null; // the series and side whose price was last suggested
let typedFor = null; // the series for which a price was typed, which no suggestion replaces

function draw() {
  const side = fields.side.value;
  const market = fields.type.value === "market";
  const { series, book } = latest.market ?? {};
  // In a live market the suggestion follows the quote, but never under the user's hand.
  const follows = latest.status?.live.on && !form.matches(":hover, :focus-within");
  const isStale = follows || pricedFor !== series + side || !fields.limit.value;
  if (series && typedFor !== series && isStale) {
    [pricedFor, typedFor] = [series + side, null];
    fields.limit.value = book.nbbo[side === "buy" ? "ask" : "bid"] ?? "";
  }
  if (series) setText(byId("ticket-series"), shortName(series));
  fields.limit.disabled = market;
  send.className = `primary ${side}`;
  setText(
    send,
    `${capital(side)} ${fields.quantity.value.slice(0, 12)} @ ${market ? "market" : fields.limit.value.slice(0, 12) || "…"}`,
  );
}

/** All that has filled, what is left, and the reason for anything that the rules did to it. */
function report(order) {
  const { status, filled, quantity, leaves, resting_at: price } = order;
  const facts = [
    `${filled} of ${quantity} filled${filled ? ` at an average of ${order.average_price}` : ""}`,
    price && `${leaves - order.in_flight} resting at ${price}`,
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
    limit: fields.type.value === "market" ? null : fields.limit.value,
    auction: fields.auction.value.trim() || null,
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
