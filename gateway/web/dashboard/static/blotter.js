// The latest orders, and why the chosen one did what it did.

import { deskControls } from "./desk.js";
import { byId, changes, choosable, el, setText, theirs, update } from "./dom.js";
import {
  count,
  instrument,
  microseconds,
  NONE,
  OSI,
  shortName,
  statusName,
  terms,
  timeOfDay,
} from "./format.js";
import { act, on, want, wanted } from "./updates.js";

const [view, scope, find, body, pane] = [
  "orders-view",
  "scope",
  "find",
  "orders",
  "explanation",
].map(byId);
const changed = changes();

let orders = [];
let explained = null;

function row(order, tabStop) {
  const chosen = order.order_id === wanted.order;
  const waits = order.leaves && order.stop_state === "waiting" && "waiting";
  const note = order.code || waits || (order.was_posted ? "was posted" : order.is_quote ? "quote" : "");
  const opener = { tabindex: order === tabStop ? 0 : -1, "aria-expanded": String(chosen) };
  return el(
    "tr",
    { "data-key": order.order_id, class: chosen && "chosen" },
    el("td", { class: "extra quiet" }, order.time ? timeOfDay(order.time) : NONE),
    el("td", { title: order.cl_ord_id }, el("button", opener, theirs(order.cl_ord_id))),
    el("td", { class: "minor" }, theirs(order.firm)),
    el(
      "td",
      { class: "extra", title: instrument(order) },
      order.legs ? `${order.series} spread` : shortName(order.series),
    ),
    el("td", { class: order.side }, terms(order)),
    el("td", { class: "number minor" }, order.filled),
    el("td", null, statusName(order), " ", note && el("span", { class: "code" }, note)),
  );
}

function drawRows() {
  if (!changed([orders, wanted.order, wanted.find, wanted.orders])) return;
  const tabStop = orders.find((order) => order.order_id === wanted.order) ?? orders[0];
  update(
    body,
    orders.map((order) => row(order, tabStop)),
  );
  const filtered = wanted.find || wanted.orders !== "all";
  byId("no-orders").hidden = orders.length > 0;
  setText(
    byId("no-orders"),
    filtered
      ? "No order matches."
      : "No orders yet. Switch on the live market, use the ticket, or send one over FIX.",
  );
}

function drawExplanation(gone) {
  pane.hidden = !explained;
  if (!explained) return pane.replaceChildren();
  const order = explained;
  const facts = [
    instrument(order),
    terms(order),
    order.legs ? order.time_in_force : `${order.time_in_force} ${order.strategy}`,
    order.expire_date && `good till ${order.expire_date}`,
    order.expire_time && `good till ${order.expire_time.slice(0, 19).replace("T", " ")} UTC`,
    order.min_quantity && `minimum ${order.min_quantity}`,
    order.max_floor && `shows ${order.max_floor} at most`,
    order.post_only && "post only",
    `${order.filled} filled${order.average_price ? ` at ${order.average_price}` : ""}`,
    order.resting_at && `resting at ${order.resting_at}`,
    order.in_flight && `${order.in_flight} in flight`,
    order.omitted && `${count(order.omitted, "step")} in the middle left out`,
    gone && "the exchange no longer holds this order",
  ];
  const step = ({ time, text, rule }) =>
    el(
      "li",
      null,
      el("span", { class: "quiet" }, timeOfDay(microseconds(time))),
      theirs(text),
      rule && el("small", null, `Rule: ${rule}`),
    );
  const button = (action, name) => el("button", { "data-key": action }, name);
  const [fill, executions] = gone ? [] : deskControls(order);
  update(pane, [
    el(
      "div",
      { class: "bar" },
      el(
        "h3",
        null,
        theirs(order.cl_ord_id),
        el("span", { class: "quiet" }, ` ${gone ? "gone" : statusName(order).toLowerCase()}`),
      ),
      order.leaves > 0 && !gone && button("cancel", "Cancel order"),
      OSI.test(order.series) && order.series !== wanted.series && button("chart", "Chart"),
      button("close", "Close"),
    ),
    el(
      "div",
      { class: "scroll", tabindex: 0, "data-key": order.order_id },
      el("p", { class: "terms" }, theirs(order.firm), ` · ${facts.filter(Boolean).join(" · ")}`),
      fill,
      el("ol", { class: "steps" }, (order.steps ?? []).map(step)),
      executions,
    ),
  ]);
}

export function explain(order) {
  explained = order;
  want({ order: order?.order_id ?? 0, name: order?.cl_ord_id ?? "" });
  drawRows();
  drawExplanation();
}

function close() {
  const opener = body.querySelector(".chosen button") ?? find;
  explain(null);
  opener.focus();
}

const ask = () =>
  want({
    orders: view.hidden ? "" : scope.value,
    find: find.value.trim(),
    hide_crowd: byId("hide-crowd").checked,
  });

view.addEventListener("sight", ask);
scope.addEventListener("change", ask);
find.addEventListener("input", ask);
byId("hide-crowd").addEventListener("change", ask);
view.addEventListener("keydown", (event) => event.key === "Escape" && explained && close());
choosable(body, (key) => explain(orders.find((order) => String(order.order_id) === key)));
pane.addEventListener("click", (event) => {
  const action = event.target.closest("button")?.dataset.key;
  if (action === "close") close();
  if (action === "cancel") {
    // The ticket cancels its own orders as a firm would; any other is the operator's cancel.
    const { order_id, can_cancel: own } = explained;
    if (own) act("Cancel sent", "POST", "dashboard/cancel", { order_id });
    else act("Canceled by the operator", "POST", `orders/${order_id}/cancel`);
  }
  if (action === "chart") {
    dispatchEvent(new Event("choose"));
    want({ series: explained.series });
  }
  if (action === "cancel" || action === "chart") pane.querySelector(".scroll").focus();
});

on("market", (market) => {
  orders = market.orders ?? orders;
  drawRows();
  if (!explained || market.explained !== explained.order_id) return;
  explained = market.explanation ?? explained;
  drawExplanation(!market.explanation);
});
