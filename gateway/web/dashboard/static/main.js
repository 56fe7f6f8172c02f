// Starts each part of the page, and looks after the header and the tabs.

import "./alerts.js";
import "./blotter.js";
import "./chain.js";
import "./controls.js";
import "./crowd.js";
import "./demo.js";
import "./firms.js";
import "./settings.js";
import "./tape.js";
import "./ticket.js";
import "./venues.js";
import { byId, setText } from "./dom.js";
import { count, timeOfDay } from "./format.js";
import { latest, on } from "./updates.js";

on("status", (status) => {
  const down = Object.entries(status?.down ?? {}).map(([name, why]) => `${name}: ${why}`);
  const [word, tone] = !status
    ? ["✕ Reconnecting", "bad"]
    : down.length
      ? [`▲ Connected, ${down.length} down`, "warn"]
      : ["● Connected", "good"];
  setText(byId("connection"), word);
  byId("connection").className = `chip ${tone}`;
  document.body.classList.toggle("stale", !status || "fix" in status.down);
  const lost = "The exchange is not answering. What you see is out of date; the page keeps trying.";
  setText(byId("trouble"), status ? down.join(" · ") : lost);
  byId("trouble").hidden = Boolean(status) && !down.length;
  if (!status) return;
  setText(byId("time"), timeOfDay(status.now).slice(0, status.manual ? 12 : 8));
  setText(byId("clock-kind"), status.manual ? "UTC, manual clock" : "UTC");
  if (latest.market) {
    const { settings, halted } = latest.market;
    const { shocked, replay } = status.live;
    const facts = [
      `${settings.profile} profile`,
      `${count(status.logged_on, "firm")} logged on`,
      shocked.length && `shock in ${shocked.join(", ")}`,
      replay && `replayed ${replay.played} of ${count(replay.times, "time")}`,
      halted.length && `${count(halted.length, "root")} halted`,
      Object.keys(settings.staged).length && "changes staged",
    ];
    setText(byId("summary"), facts.filter(Boolean).join(" · "));
  }
});

const tabs = [...document.querySelectorAll("[role=tab]")];

function open(chosen) {
  for (const tab of tabs) {
    const view = byId(tab.getAttribute("aria-controls"));
    tab.ariaSelected = String(tab === chosen);
    tab.tabIndex = tab === chosen ? 0 : -1;
    view.hidden = tab !== chosen;
    view.dispatchEvent(new Event("sight"));
  }
}

for (const [index, tab] of tabs.entries()) {
  tab.addEventListener("click", () => open(tab));
  tab.addEventListener("keydown", (event) => {
    const to = { ArrowRight: index + 1, ArrowLeft: index - 1, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    open(tabs.at(to % tabs.length));
    tabs.at(to % tabs.length).focus();
  });
}
open(tabs[0]);

byId("enlarge").addEventListener("click", ({ target }) => {
  target.ariaPressed = String(document.body.classList.toggle("large-desk"));
});
byId("dismiss").addEventListener("click", () => (byId("welcome").hidden = true));

addEventListener("keydown", (event) => {
  const typing = event.target.closest?.("input, select, dialog");
  const target = { "/": byId("search"), t: byId("ticket").elements.quantity }[
    event.key.toLowerCase()
  ];
  if (!target || typing || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  target.focus();
  target.select();
});
