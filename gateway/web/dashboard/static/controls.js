// The operator's controls: the clock, halts, the end of the day and a reset.

import { call } from "./api.js";
import { byId, el, onSubmit, setText } from "./dom.js";
import { parts } from "./format.js";
import { act, latest, on } from "./updates.js";

const [view, clock, halt, nextTimer] = ["controls-view", "clock", "halt", "next-timer"].map(byId);

let switching = false;

const advance = (ms) => act(`The clock moved on ${ms} ms`, "POST", "clock/advance", { ms });

function confirmed(question, consequence, agree) {
  const dialog = byId("confirm");
  setText(byId("question"), question);
  setText(byId("consequence"), consequence);
  setText(byId("agree"), agree);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

on("status", (status) => {
  if (!status) return;
  if (!switching) clock.elements.clock.value = status.manual ? "manual" : "real";
  clock.elements.advance.disabled = clock.elements.ms.disabled = !status.manual;
  nextTimer.hidden = !status.manual;
  nextTimer.ariaDisabled = String(status.next_timer === null);
});

on("market", ({ halted }) => {
  setText(byId("halted"), halted.length ? `Halted: ${halted.join(", ")}` : "No root is halted.");
});

clock.elements.clock.addEventListener("change", async ({ target: { value } }) => {
  switching = true;
  await act(`The clock is ${value}`, "PUT", "clock", { clock: value });
  switching = false;
});
onSubmit(clock, ({ ms }) => advance(ms.value));
nextTimer.addEventListener("click", () => {
  const { next_timer: due, now } = latest.status ?? {};
  if (due) advance(Math.max(Math.ceil((due - now) / 1000), 0));
});

view.addEventListener("sight", async () => {
  if (view.hidden) return;
  const roots = Object.keys(await call("GET", "roots").catch(() => ({})));
  const current = parts(latest.market?.series ?? "")?.root;
  const option = (root) => el("option", { selected: root === current }, root);
  if (roots.length) halt.elements.root.replaceChildren(...roots.map(option));
});
onSubmit(halt, ({ root: { value: root } }, action) => {
  act(
    `${root} ${action === "halt" ? "is halted" : "has resumed"}`,
    "POST",
    `roots/${root}/${action}`,
  );
});

byId("end-of-day").addEventListener("click", async () => {
  const consequence = "Every firm's Day orders and quotes expire, and staged settings take effect.";
  if (await confirmed("End the trading day?", consequence, "End the day"))
    act("The day has ended", "POST", "end-of-day");
});
byId("reset").addEventListener("click", async () => {
  const consequence =
    "Every firm's orders vanish, with no report, and the configured settings return.";
  if (await confirmed("Reset the exchange?", consequence, "Reset")) {
    act("The exchange is reset", "POST", "reset", { seed: byId("seed").checked });
  }
});
