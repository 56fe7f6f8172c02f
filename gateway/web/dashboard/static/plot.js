// Draws a chart: shading at the back, then bands, quotes, thresholds, marks and labels.

import { priceAxis, timeAxis } from "./axes.js";
import { el, shape } from "./dom.js";
import { count, timeOfDay } from "./format.js";

const STRETCHES = { X: "OFFER NON-FIRM", Y: "BID NON-FIRM", F: "BOTH NON-FIRM", T: "HALTED" };
const FILLS = ["fill", "away"];
const MOST_LABELS = 14;
const GLYPHS = {
  fill: "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
  away: "m-7 0l7-7l7 7l-7 7z",
  route: "m-4-4.5l8.5 4.5l-8.5 4.5z",
  reprice: "m-3.5-3.5h7v7h-7z",
  stop: "m-5-5l10 10m0-10l-10 10",
};

const glyph = (kind, x, y) =>
  shape("path", { class: `mark ${kind}`, d: `M${x} ${y}${GLYPHS[kind]}` });
const line = (kind, x1, y1, x2, y2) => shape("line", { class: kind, x1, y1, x2, y2 });
const box = (kind, x1, y1, x2, y2) =>
  shape("rect", {
    class: kind,
    x: x1,
    y: Math.min(y1, y2),
    width: Math.max(x2 - x1, 1),
    height: Math.abs(y2 - y1),
  });

export function legend() {
  const entries = [
    ["Atrex bid", line("own buy", 0, 7, 18, 7)],
    ["Atrex offer", line("own sell", 0, 7, 18, 7)],
    ["Away bid", line("venue buy", 1, 7, 18, 7)],
    ["Away offer", line("venue sell", 1, 7, 18, 7)],
    ["Range", box("band", 0, 1, 18, 13)],
    ["Threshold", shape("path", { class: "threshold", d: "M0 11h9V3h9" })],
    ["Posted", line("posted", 0, 7, 18, 7)],
    ["Non-firm", [box("tint", 0, 0, 18, 14), box("non-firm", 0, 0, 18, 14)]],
    ["Fill here", glyph("fill", 9, 7)],
    ["Route", glyph("route", 9, 7)],
    ["Away fill", glyph("away", 9, 7)],
    ["Repriced", glyph("reprice", 9, 7)],
    ["Canceled or rejected", glyph("stop", 9, 7)],
  ];
  const key = (sample) => shape("svg", { width: 18, height: 14, "aria-hidden": "true" }, sample);
  return entries.map(([name, sample]) => el("span", null, key(sample), name));
}

/** Rows of [slot, ...values] as the stretches over which one of the values stood. */
function runs(rows, column) {
  const found = [];
  for (const row of rows) {
    if (found.length && found.at(-1).value === row[column]) continue;
    if (found.length) found.at(-1).end = row[0];
    found.push({ value: row[column], start: row[0], end: null });
  }
  return found.filter((run) => run.value);
}

function steps(kind, stretches, x, y) {
  const moves = stretches.map(({ value, start, end }, i) => {
    const joined = stretches[i - 1]?.end === start;
    return `${joined ? "V" : `M${x(start)} `}${y(value)}H${x(end)}`;
  });
  return moves.length ? shape("path", { class: kind, d: moves.join("") }) : null;
}

/** The quotes that stand at a slot, with the markets that share a price named together. */
function standing(lines, slot) {
  const found = new Map();
  for (const { name, side, stretches } of lines) {
    const { value, end } = stretches.at(-1) ?? {};
    if (!value || (end !== null && end <= slot)) continue;
    if (!found.has(side + value)) found.set(side + value, { names: [], side, value });
    found.get(side + value).names.push(name);
  }
  return found.values();
}

function describe(mark) {
  const verb = mark.side === "buy" ? "Bought" : "Sold";
  return {
    fill: `${verb} ${mark.size} at ${mark.price} here`,
    away: `${verb} ${mark.size} at ${mark.price} at ${mark.venue}`,
    route: `Routed a ${mark.side} of ${mark.size} at ${mark.price} to ${mark.venue}`,
    reprice: `Repriced a ${mark.side} to ${mark.price}, behind an away quote`,
    stop: `${mark.code}${mark.price ? ` at ${mark.price}` : ""}`,
  }[mark.kind];
}

/** Places each label at the first of its spots that is free, or leaves it out. */
function labeller(left, right) {
  const taken = [];
  const clear = (a) => taken.every((b) => a.x2 < b.x1 || a.x1 > b.x2 || Math.abs(a.y - b.y) > 11);
  const label = (kind, text, spots) => {
    const width = text.length * (/[A-Z]{6}|NON/.test(text) ? 7.2 : 6);
    for (const [x, y, leftward] of spots) {
      const place = { x1: leftward ? x - width : x, x2: leftward ? x : x + width, y };
      if (place.x1 < left || place.x2 > right || !clear(place)) continue;
      taken.push(place);
      return shape(
        "text",
        { class: kind, x, y, "text-anchor": leftward ? "end" : null },
        text,
      );
    }
    return null;
  };
  return { label, reserve: (x, y) => taken.push({ x1: x - 5, x2: x + 5, y: y + 4 }) };
}

/** `reached` is how many slots a replay has shown. */
export function plot(chart, { width, height, window, now, reached = Infinity }) {
  const [left, right, top, bottom] = [8, width - 52, 22, height - 22];
  const time = timeAxis(chart, window, now, left, right);
  const { x, shows } = time;
  const inView = (list) => list.filter(({ start, end }) => shows(start, end));
  const ranges = inView(chart.ranges);
  const marks = chart.marks.filter((mark) => shows(mark.slot));
  const fills = marks.filter(({ kind }) => FILLS.includes(kind)).length;
  const markets = [["Atrex", chart.quotes], ...Object.entries(chart.away).sort()];
  const lines = markets.flatMap(([name, rows], away) =>
    ["buy", "sell"].map((side, index) => ({
      name,
      side,
      kind: `${away ? "venue" : "own"} ${side}`,
      stretches: inView(runs(rows, index + 1)),
    })),
  );
  const stretches = inView(runs(chart.quotes, 3));
  const price = priceAxis(
    [
      ...ranges.flatMap((range) => [range.reference, range.threshold]),
      ...marks.map((mark) => mark.price),
    ].filter(Boolean),
    lines.flatMap((each) => each.stretches.map((run) => run.value)),
    top,
    bottom,
  );
  const svg = shape("svg", { width, height, role: "img" });
  if (!price) {
    const middle = { class: "nothing", x: width / 2, y: height / 2, "text-anchor": "middle" };
    svg.append(shape("text", middle, "No quotes or trades to show"));
    svg.ariaLabel = svg.textContent;
    return { svg, events: [], x };
  }
  const { y } = price;
  const { label, reserve } = labeller(left, right);
  const shown = marks.filter((mark) => mark.slot < reached);
  const markY = (mark) => (mark.price ? y(mark.price) : top + 8);
  for (const mark of shown) reserve(x(mark.slot), markY(mark));

  const shading = [];
  const labels = [];
  const shade = (kinds, names, { start, end }) => {
    shading.push(kinds.map((kind) => box(kind, x(start), 0, x(end), bottom)));
    if (start < reached)
      labels.push(
        label("label stretch", names, [
          [x(start) + 5, 14],
          [right - 2, 14, true],
        ]),
      );
  };
  for (const run of stretches) {
    shade(run.value === "T" ? ["halted"] : ["tint", "non-firm"], STRETCHES[run.value], run);
  }
  for (const flash of inView(chart.flashes)) shade(["flash"], `FLASH ${flash.id}`, flash);

  const bands = [];
  const stairs = [];
  const previous = new Map();
  const starts = new Set(ranges.map((range) => `${range.order} ${range.start}`));
  for (const range of ranges) {
    const before = previous.get(range.order);
    const stepped = range.end !== range.start && starts.has(`${range.order} ${range.end}`);
    const [x1, level] = [x(range.start), y(range.threshold)];
    const x2 = Math.min(x(range.end) + (stepped ? 0 : 10), right);
    const from = before?.end === range.start ? `${y(before.threshold)}V${level}` : level;
    previous.set(range.order, range);
    bands.push(box("band", x1, y(range.reference), x2, level));
    stairs.push(shape("path", { class: "threshold", d: `M${x1} ${from}H${x2}` }));
    if (range.posted != null)
      stairs.push(line("posted", x(range.posted), level, x(range.end), level));
    const spot = [x1 + 3, level + (range.side === "buy" ? -7 : 15)];
    if (range.start < reached) labels.push(label("label step", range.threshold, [spot]));
  }
  // In a crowd nobody can tell whose label is whose; the readout still names each.
  const crowded = fills > MOST_LABELS;
  for (const mark of shown.filter(
    ({ kind }) => kind === "stop" || (FILLS.includes(kind) && !crowded),
  )) {
    const [mx, my] = [x(mark.slot), markY(mark)];
    const text = mark.code ?? `${mark.size} @ ${mark.price}${mark.venue ? ` ${mark.venue}` : ""}`;
    const spots = [
      [mx + 10, my + 4],
      [mx + 4, my - 9],
      [mx + 4, my + 17],
    ];
    if (mx > right - 130) spots.push([mx - 10, my + 4, true], [mx - 4, my + 17, true]);
    labels.push(label("label", text, spots));
  }
  for (const { names, side, value } of standing(lines, time.last)) {
    const text = `${names.join(", ")} ${side === "buy" ? "bid" : "offer"} ${value}`;
    const spot = [right - 4, y(value) + (side === "buy" ? 12 : -4), true];
    if (reached === Infinity && spot[1] > top && spot[1] < bottom)
      labels.push(label(`line-name ${side}`, text, [spot]));
  }

  let free = -Infinity;
  const times = time.ticks.filter(
    (tick) => tick.x >= free && tick.x < width - 72 && (free = tick.x + 84),
  );
  const hatch = {
    id: "hatch",
    width: 7,
    height: 7,
    patternUnits: "userSpaceOnUse",
    patternTransform: "rotate(45)",
  };
  const future = shape(
    "g",
    { id: "future", visibility: "hidden" },
    box("future", 0, 0, width, bottom),
    line("playhead", 0, 0, 0, bottom),
  );
  const area = { width: right, height: bottom, "aria-hidden": "true" }; // it clips what is inside
  const layers = [
    shape("defs", null, shape("pattern", hatch, line("hatch", 3, 0, 3, 7))),
    shape(
      "svg",
      area,
      shading,
      bands,
      lines.map((each) => steps(each.kind, each.stretches, x, y)),
      stairs,
      future,
    ),
    price.ticks.map((tick) => [
      line("grid", left, y(tick), right, y(tick)),
      shape("text", { x: right + 6, y: y(tick) + 4 }, tick),
    ]),
    line("grid", left, bottom, right, bottom),
    times.map((tick) => [
      line("playhead", tick.x, bottom, tick.x, bottom + 14),
      shape("text", { x: tick.x + 4, y: bottom + 15 }, timeOfDay(tick.time)),
    ]),
    shown.map((mark) => glyph(mark.kind, x(mark.slot), markY(mark))),
    labels,
    shape("line", { id: "cursor", class: "cursor", y1: 0, y2: bottom, visibility: "hidden" }),
  ];
  svg.append(...layers.flat(2).filter(Boolean));
  const paused = stretches.filter((run) => run.value !== "T").length;
  svg.ariaLabel = `${count(ranges.length, "range")}, ${count(fills, "fill")}, ${count(paused, "non-firm stretch", "non-firm stretches")}`;

  const events = [
    ...marks.map((mark) => [mark.slot, describe(mark)]),
    ...ranges.map((r) => [
      r.start,
      `Range for a ${r.side}: reference ${r.reference}, threshold ${r.threshold}`,
    ]),
    ...ranges.map((r) => [
      r.posted,
      `Posted at ${r.threshold}; the ${r.side === "buy" ? "offer" : "bid"} is non-firm`,
    ]),
    ...chart.flashes.map((flash) => [flash.start, `Flash auction ${flash.id}`]),
  ]
    .filter(([slot]) => slot != null && slot < reached && shows(slot))
    .sort((a, b) => a[0] - b[0])
    .map(([slot, text]) => ({ x: x(slot), text: `${timeOfDay(chart.times[slot])} · ${text}` }));
  return { svg, events, x };
}
