// The chart's panel: what it shows, its time window, and the readout for a pointer or the keys.

import { pauseIsOutOfSight } from "./axes.js";
import { byId, changes, setText } from "./dom.js";
import { longName, shortName } from "./format.js";
import { latest, now, on, want } from "./updates.js";
import { legend, plot } from "./plot.js";

const [frame, windows, readout, lastPause] = ["chart", "window", "readout", "last-pause"].map(byId);
const changed = changes();

let replay = null; // a series, its chart and how much of it has been reached
let drawn = { events: [] };
let cursor = null; // an index into the drawn events
let opening = true;

export function showReplay(scene) {
  replay = scene;
  windows.disabled = Boolean(scene);
  draw();
}

/** Uncovers a replay up to some fraction of the way from the last slot reached to the next. */
export function movePlayhead(fraction) {
  const future = byId("future");
  if (!future || !replay) return;
  const { reached, chart } = replay;
  const to = drawn.x(reached < chart.times.length ? reached : null);
  const from = drawn.x(reached - 1);
  future.setAttribute("transform", `translate(${from + (to - from - 2) * fraction})`);
  future.setAttribute("visibility", "visible");
}

/** With `from`, only if that is the window now, so that the user's own choice stands. */
export function showWindow(name, from = windows.value) {
  if (windows.value !== from) return;
  windows.value = name;
  draw();
}

function draw() {
  const scene = replay ?? latest.market;
  if (!scene) return;
  const window = replay ? "action" : windows.value;
  if (Number(window) && !latest.status) return;
  const { series, chart, reached } = scene;
  const unlisted = scene.listed === false ? " (its root is not listed)" : "";
  setText(byId("title"), longName(series) + unlisted);
  setText(byId("symbol"), series);
  const elsewhere = scene.last_paused && scene.last_paused !== series;
  lastPause.hidden = !elsewhere;
  if (elsewhere) setText(lastPause, `Last pause: ${shortName(scene.last_paused)}`);

  const options = { width: frame.clientWidth, height: frame.clientHeight, window, reached };
  if (Number(window)) options.now = Math.ceil(now() / (window * 1e4)) * window * 1e4;
  if (!changed([chart, options]) || options.height < 60) return;
  drawn = plot(chart, options);
  frame.replaceChildren(drawn.svg);
  movePlayhead(1);
  point(cursor);
}

function point(index) {
  const event = drawn.events[index];
  cursor = event ? index : null;
  const stretched = "The time axis is stretched so that every event has room.";
  const fitted = drawn.events.length && (replay || !Number(windows.value));
  setText(readout, event?.text ?? (fitted ? stretched : ""));
  const place = { x1: event?.x ?? 0, x2: event?.x ?? 0, visibility: event ? "visible" : "hidden" };
  for (const [name, value] of Object.entries(place)) byId("cursor")?.setAttribute(name, value);
}

frame.addEventListener("pointermove", ({ clientX }) => {
  const x = clientX - frame.getBoundingClientRect().left;
  const distances = drawn.events.map((event) => Math.abs(event.x - x));
  point(distances.indexOf(Math.min(...distances)));
});
frame.addEventListener("pointerleave", () => point(null));
frame.addEventListener("blur", () => point(null));
frame.addEventListener("keydown", (event) => {
  const last = drawn.events.length - 1;
  const moves = {
    ArrowRight: (cursor ?? -1) + 1,
    ArrowLeft: (cursor ?? last + 1) - 1,
    Home: 0,
    End: last,
  };
  if (!(event.key in moves)) return;
  event.preventDefault();
  point(Math.min(Math.max(moves[event.key], 0), last));
});
windows.addEventListener("change", draw);
lastPause.addEventListener("click", () => {
  opening = true;
  want({ series: latest.market.last_paused });
  frame.focus();
});
new ResizeObserver(draw).observe(frame);
byId("legend").append(...legend());

on("market", (market) => {
  if (opening) windows.value = pauseIsOutOfSight(market.chart) ? "pause" : "action";
  opening = false;
  draw();
});
on("status", () => Number(windows.value) && draw());
