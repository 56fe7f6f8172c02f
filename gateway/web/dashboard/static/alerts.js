// What the exchange has announced, and a warning for as long as it ignores an away exchange.

import { byId, el, setText, update } from "./dom.js";
import { timeOfDay } from "./format.js";
import { on } from "./updates.js";

const item = ({ time, headline, text }) =>
  el(
    "li",
    null,
    el("span", { class: "quiet" }, timeOfDay(time).slice(0, 8)),
    el("strong", null, headline),
    el("small", null, text),
  );

on("market", ({ alerts, self_help: ignored }) => {
  update(byId("alerts"), alerts.map(item));
  byId("no-alerts").hidden = alerts.length > 0;
  const warnings = ignored.map(
    (name) =>
      `▲ Self-help: ${name} did not answer a route in time. ` +
      "Its quotes are ignored until it answers, reconnects or the day ends.",
  );
  setText(byId("self-help"), warnings.join(" "));
  byId("self-help").hidden = !ignored.length;
});
