// The legs of the spread on the ticket. With none, the ticket is for a single order.

import { byId, el } from "./dom.js";
import { shortName } from "./format.js";
import { latest } from "./updates.js";

const [list, add] = ["legs", "add-leg"].map(byId);

const changed = () => list.dispatchEvent(new Event("input", { bubbles: true }));

export const legs = () =>
  [...list.children].map((row) => ({
    series: row.dataset.series,
    side: row.querySelector("select").value,
    ratio: row.querySelector("input").value,
  }));

add.addEventListener("click", () => {
  const series = latest.market?.series;
  if (!series || legs().some((leg) => leg.series === series)) return;
  const name = shortName(series);
  const sides = ["buy", "sell"].map((side) =>
    el("option", { value: side }, side === "buy" ? "Buy" : "Sell"),
  );
  const remove = el("button", { type: "button", "aria-label": `Remove ${name}` }, "✕");
  const row = el(
    "div",
    { class: "leg", "data-series": series },
    el("select", { "aria-label": `Side of ${name}` }, sides),
    el("input", { "aria-label": `Ratio of ${name}`, value: 1, inputmode: "numeric", required: "" }),
    el("span", null, name),
    remove,
  );
  remove.addEventListener("click", () => {
    row.remove();
    add.focus();
    changed();
  });
  list.append(row);
  changed();
});
