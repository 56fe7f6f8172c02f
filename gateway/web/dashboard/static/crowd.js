// The live market's switch, and its shock button.

import * as chart from "./chart.js";
import { byId, onSubmit, setText } from "./dom.js";
import { parts } from "./format.js";
import { act, latest, on, want } from "./updates.js";

const SHOCK_PERCENT = 8;
const NEXT_STEPS = {
  off: "Switch on the live market to see it trade, or send an order from the ticket.",
  on: "Send an order at the midpoint to get a fill, or press Shock to see a pause.",
  replay: "The away quotes are being replayed from a file.",
};
const [toggle, button] = ["live", "shock"].map(byId);

const fallen = new Set(); // roots that the button last sent down, and so sends up next
let wasOn = false;

const root = () => parts(latest.market?.series ?? "")?.root;
const turn = (isOn) => act(`The live market is ${isOn ? "on" : "off"}`, "PUT", "live", { on: isOn });

async function shock(percent) {
  const name = root();
  if (!name || button.ariaDisabled === "true") return;
  button.ariaDisabled = "true";
  const answer =
    (wasOn || (await turn(true))) &&
    (await act(`${name} has moved ${percent}%`, "POST", `roots/${name}/shock`, { percent }));
  button.ariaDisabled = "false";
  if (!answer) return;
  if (percent < 0) fallen.add(name);
  else fallen.delete(name);
  wasOn = true;
  dispatchEvent(new Event("choose"));
  want({ series: answer.series });
  chart.showWindow("pause");
}

toggle.addEventListener("click", () => turn(!wasOn));
button.addEventListener("click", () => shock(fallen.has(root()) ? SHOCK_PERCENT : -SHOCK_PERCENT));
onSubmit(byId("shock-form"), ({ percent }) => shock(percent.value));
addEventListener("choose", () => wasOn && chart.showWindow("60", "pause"));

on("status", (status) => {
  if (!status) return;
  const { on: isOn, replay } = status.live;
  if (!wasOn && (isOn || (replay && !toggle.hidden))) chart.showWindow("60", "action");
  wasOn = isOn;
  toggle.ariaChecked = String(isOn);
  for (const node of [toggle, button, byId("shock-form")]) node.hidden = Boolean(replay);
  if (isOn) byId("crowd-filter").hidden = false;
  const name = root() ?? "";
  setText(button, `Shock ${name} ${fallen.has(name) ? "+" : "−"}${SHOCK_PERCENT}%`);
  setText(byId("shock-root"), `Percent by which ${name} jumps`);
  setText(byId("next-step"), NEXT_STEPS[replay ? "replay" : isOn ? "on" : "off"]);
});
