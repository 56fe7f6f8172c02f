// The order ticket.

import { call } from "./api.js";
import { explain } from "./blotter.js";
import { byId, onSubmit, setText } from "./dom.js";
import { capital, shortName } from "./format.js";
import { latest, on, refresh } from "./updates.js";

const FLAGS = ["customer", "all_or_none", "iso", "return_after_first", "skip_flash"];
const [form, send, result] = ["ticket", "send", "ticket-result"].map(byId);
const fields = form.elements;

let pricedFor = null; // the series and side whose price was last suggested
let typedFor = null; // the series for which a price was typed, which no suggestion replaces

function draw() {
  const side = fields.side.value;
  const market = fields.type.value === "market";
  const { series, book } = latest.market ?? {};
  if (series && typedFor !== series && (pricedFor !== series + side || !fields.limit.value)) {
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

function say(text, good) {
  result.textContent = `${good ? "✓" : "✕"} ${text}`;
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
    say(`${order.cl_ord_id}: ${order.last_step}`, order.status !== "rejected");
    explain(order);
  } catch (refusal) {
    say(refusal.message, false);
  } finally {
    send.ariaDisabled = "false";
    refresh();
  }
});

fields.limit.addEventListener("input", () => (typedFor = latest.market?.series));
form.addEventListener("input", draw);
on("market", draw);
draw();
