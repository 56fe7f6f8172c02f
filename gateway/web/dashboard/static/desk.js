// The operator's desk, inside an order's explanation: fill it, and bust or correct its fills.

import { download } from "./api.js";
import { byId, el, notify } from "./dom.js";
import { act } from "./updates.js";

/** An empty box leaves the value to the exchange, whose default it shows. */
const box = (name, label, placeholder) =>
  el("input", { name, "aria-label": label, placeholder, inputmode: "decimal", autocomplete: "off" });

const terms = (what, size, price) => [
  box("size", `${what} size`, size),
  el("span", { class: "quiet" }, "@"),
  box("price", `${what} price`, price),
];

function fillRow({ exec_id: id, size, price, market, state }) {
  return el(
    "form",
    { class: "buttons operate", "data-key": `fill ${id}`, "data-path": `trades/${id}` },
    el("span", null, `ExecID ${id}, ${market}${state === "traded" ? "" : `, ${state}`}`),
    state !== "busted" && [
      terms(`ExecID ${id}`, size, price),
      el("button", { value: "correct" }, "Correct"),
      el("button", { value: "bust" }, "Bust"),
    ],
  );
}

export function deskControls(order) {
  const path = `orders/${order.order_id}`;
  return [
    order.can_fill &&
      el(
        "form",
        { class: "buttons operate", "data-key": path, "data-path": path },
        el("span", null, "The house takes"),
        terms("Fill", order.leaves - order.in_flight, order.resting_at),
        el("button", { value: "fill" }, "Fill"),
      ),
    (order.fills ?? []).map(fillRow),
  ];
}

const DONE = { fill: "Filled", correct: "Corrected", bust: "Busted" };

byId("explanation").addEventListener("submit", async (event) => {
  event.preventDefault();
  const { target: form, submitter } = event;
  const action = submitter.value;
  const given = [...new FormData(form)].filter(([, value]) => value.trim());
  const body = action === "bust" ? undefined : Object.fromEntries(given);
  if (await act(DONE[action], "POST", `${form.dataset.path}/${action}`, body)) form.reset();
});

for (const [name, path] of [
  ["orders", "orders?status=all&format=csv"],
  ["trades", "trades?format=csv"],
]) {
  byId(`export-${name}`).addEventListener("click", () =>
    download(path, `${name}.csv`).catch((refusal) => notify(refusal.message, false)),
  );
}
