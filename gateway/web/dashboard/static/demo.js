// Asks the exchange to play the demo, and then replays its frames slowly enough to follow.

import { call } from "./api.js";
import * as book from "./book.js";
import * as chart from "./chart.js";
import { byId, notify, setText } from "./dom.js";
import { capital, microseconds, terms } from "./format.js";
import { refresh, want } from "./updates.js";

const FRAME_MS = 3200;
const [play, bar, hold] = ["play", "replay", "hold"].map(byId);

let frames = [];
let at = 0;
let progress = 0; // through the frame, from 0 to 1
let held = false;
let animation = 0;

function headline({ act, book: { pauses, flashes }, first }) {
  if (first) return `A thin book, and a large order on its way: ${terms(act.order).toLowerCase()}.`;
  if (pauses.length)
    return `It posts at its threshold, ${pauses[0].price}, and the offer goes non-firm.`;
  if (flashes.length) return "A better price is away, so it is held in a Flash auction first.";
  const { status, filled, quantity, average_price: average } = act.order;
  if (status === "filled")
    return `Filled at an average of ${average}, and the quote is firm again.`;
  const stopped = act.chart.marks.some((mark) => mark.kind === "stop");
  return `${stopped ? "The range stops it" : "It goes no further"}, with ${filled} of ${quantity} filled.`;
}

function show(index) {
  [at, progress] = [index, 0];
  const frame = frames[at];
  const { act } = frame;
  setText(byId("headline"), headline(frame));
  const real = "Slow-motion replay of orders just sent to this exchange.";
  setText(
    byId("source"),
    act.copy ? `On a private copy of the rules, not on this exchange. ${capital(act.copy)}.` : real,
  );
  const opening = "Unprotected, it would take every offer up to its limit at once.";
  setText(byId("caption"), frame.first ? opening : `${frame.steps.join(". ")}.`);
  setText(byId("frame"), `${at + 1}/${frames.length}`);
  book.showReplay(frame.book);
  chart.showReplay({ series: act.series, chart: act.chart, reached: frame.slots });
  place();
}

function place() {
  const {
    now,
    book: { pauses },
  } = frames[at];
  chart.movePlayhead(pauses.length || frames[at].book.flashes.length ? progress : 1);
  if (pauses.length) book.countDown(now + (microseconds(pauses[0].ends) - now) * progress);
}

function setHeld(value) {
  held = value;
  const over = at === frames.length - 1;
  setText(hold, !held ? "Hold" : over ? "Replay" : "Play");
  cancelAnimationFrame(animation);
  if (held) return;
  let before = performance.now();
  const advance = (time) => {
    // However slowly the browser draws, it skips no frame.
    progress += Math.min(Math.max(time - before, 0), 200) / FRAME_MS;
    before = time;
    if (progress < 1) place();
    else if (at + 1 < frames.length) show(at + 1);
    else return close();
    animation = requestAnimationFrame(advance);
  };
  animation = requestAnimationFrame(advance);
}

function step(by) {
  show(Math.min(Math.max(at + by, 0), frames.length - 1));
  setHeld(true);
}

function close() {
  if (bar.hidden) return;
  cancelAnimationFrame(animation);
  if (bar.contains(document.activeElement)) play.focus({ preventScroll: true });
  bar.hidden = true;
  book.showReplay(null);
  chart.showReplay(null);
}

play.addEventListener("click", async () => {
  if (play.ariaDisabled === "true") return;
  close();
  play.ariaDisabled = "true";
  setText(play, "Trading…");
  try {
    const { acts } = await call("POST", "dashboard/demo");
    frames = acts.flatMap((act) => act.frames.map((frame, i) => ({ ...frame, act, first: !i })));
    const real = acts.find((act) => !act.copy);
    if (real) want({ series: real.series });
    chart.showWindow("action");
    bar.hidden = false;
    show(0);
    setHeld(false);
    hold.focus({ preventScroll: true });
  } catch (refusal) {
    notify(refusal.message, false);
  } finally {
    play.ariaDisabled = "false";
    setText(play, "▶ Play demo");
    refresh();
  }
});
hold.addEventListener("click", () => {
  if (held && at === frames.length - 1) show(0);
  setHeld(!held);
});
byId("back").addEventListener("click", () => step(-1));
byId("forward").addEventListener("click", () => step(1));
byId("close").addEventListener("click", close);
addEventListener("keydown", (event) => event.key === "Escape" && close());
addEventListener("choose", close);
