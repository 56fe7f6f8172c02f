// Which part of a chart to show, and where its slots and prices fall.
//
// A pause lasts 250 ms, the fills before it take no time at all, and minutes may pass until the
// next order. So the fitted windows give each event room, and squeeze the quiet stretches.

const EPISODE_GAP = 3e6; // microseconds of quiet that end an episode
const PAUSE_GAP = 3e5; // as much before a pause leaves out what came earlier, such as other pauses
const EPISODE_EVENTS = 60;
const NAMES_WIDTH = 150; // pixels to the right of the present, where the lines are named
const QUIET_WIDTH = 2.5; // of a whole quiet stretch, where an event has 1

function eventSlots(chart) {
  const slots = new Set(chart.marks.map((mark) => mark.slot));
  for (const { start, posted, end } of [...chart.ranges, ...chart.flashes]) {
    for (const slot of [start, posted, end]) if (slot != null) slots.add(slot);
  }
  return [...slots].sort((a, b) => a - b);
}

function lastPause(chart) {
  const posted = chart.ranges.map((range) => range.posted ?? -1);
  return Math.max(-1, ...posted, ...chart.flashes.map((flash) => flash.start));
}

/** Whether some order is waiting, posted or held, between each slot and the one before. */
function waits(chart) {
  const waiting = new Array(chart.times.length + 1).fill(false);
  for (const { posted, end } of chart.ranges) {
    if (posted != null) waiting.fill(true, posted + 1, (end ?? Infinity) + 1);
  }
  for (const { start, end } of chart.flashes) waiting.fill(true, start + 1, (end ?? Infinity) + 1);
  return waiting;
}

function episode(chart, events, window) {
  const { times } = chart;
  const pause = window === "pause" ? events.indexOf(lastPause(chart)) : -1;
  if (window === "all" || !events.length) return [0, times.length - 1];
  const near = (i, gap = EPISODE_GAP) => Math.abs(times[events[i + 1]] - times[events[i]]) < gap;
  const waiting = waits(chart);
  const leadsOn = (i) => (pause < 0 ? near(i) : waiting[events[i + 1]] || near(i, PAUSE_GAP));
  let first = pause < 0 ? events.length - 1 : pause;
  let last = first;
  while (last + 1 < events.length && last - first < 10 && near(last)) last += 1;
  while (first > 0 && last - first < EPISODE_EVENTS && leadsOn(first - 1)) first -= 1;
  return [events[first], last === events.length - 1 ? times.length - 1 : events[last]];
}

export function pauseIsOutOfSight(chart) {
  const slot = lastPause(chart);
  return slot >= 0 && slot < episode(chart, eventSlots(chart), "action")[0];
}

function fitted(chart, window, left, right) {
  const { times } = chart;
  const events = eventSlots(chart);
  const isEvent = new Set(events);
  const waiting = waits(chart);
  const [first, last] = episode(chart, events, window);
  const widths = []; // of the space before each slot from `first`, and after the last
  let quiet = [];
  const squeeze = () => {
    const sum = quiet.reduce((total, i) => total + widths[i], 0);
    if (sum > QUIET_WIDTH) for (const i of quiet) widths[i] *= QUIET_WIDTH / sum;
    quiet = [];
  };
  for (let slot = first; slot <= last; slot += 1) {
    const ms = slot === first ? 0 : Math.max(times[slot] - times[slot - 1], 0) / 1000;
    const elapsed = Math.log2(1 + Math.min(ms, 1000) / 8);
    if (waiting[slot]) {
      widths.push(waiting[slot + 1] && !isEvent.has(slot) ? 0.1 + elapsed : 1 + elapsed);
      if (!waiting[slot + 1]) widths[widths.length - 1] = Math.max(widths.at(-1), 3);
    } else if (isEvent.has(slot)) {
      squeeze();
      widths.push(slot === first ? 2.5 : 1 + Math.min(elapsed, 1.5));
    } else {
      quiet.push(widths.length);
      widths.push(0.15 + elapsed);
    }
  }
  if (events.length) squeeze();
  const sum = widths.reduce((a, b) => a + b, 0);
  const tail = waiting[last + 1] ? 6 : Math.max(2.5, sum / 12);
  const unit = (right - left) / (sum + tail);
  let reached = left;
  const places = widths.map((width) => (reached += width * unit));
  const x = (slot) => (slot < first ? left : slot > last ? right : places[slot - first]);
  const marked = events.length ? events : times.map((_, slot) => slot);
  const ticks = marked
    .filter(
      (slot, i) =>
        slot >= first && slot <= last && (slot === first || times[slot] !== times[marked[i - 1]]),
    )
    .map((slot) => ({ x: x(slot), time: times[slot] }));
  return { first, last, x, ticks };
}

function even(chart, seconds, now, left, right) {
  const span = seconds * 1e6;
  const at = (time) =>
    Math.min(Math.max(right - ((now - time) / span) * (right - left), left), right);
  const found = chart.times.findIndex((time) => time >= now - span);
  const ticks = [];
  for (
    let time = Math.ceil((now - span) / (span / 5)) * (span / 5);
    time <= now;
    time += span / 5
  ) {
    ticks.push({ x: at(time), time });
  }
  const x = (slot) => (slot >= chart.times.length ? right : at(chart.times[slot]));
  return { first: found < 0 ? chart.times.length : found, last: chart.times.length - 1, x, ticks };
}

/** `x` takes a slot, or null for a shape that has not ended. */
export function timeAxis(chart, window, now, left, right) {
  const axis = Number(window)
    ? even(chart, window, now, left, right - Math.min(NAMES_WIDTH, right / 4))
    : fitted(chart, window, left, right);
  const x = (slot) => (slot === null ? right : chart.times.length ? axis.x(slot) : left);
  const shows = (start, end = start) =>
    start <= Math.max(axis.last, 0) && (end ?? Infinity) >= axis.first;
  return { ...axis, x, shows };
}

/** Floats are for placing things only; every price in a label is the exchange's own text. */
const cents = (price) => Math.round(price * 100);

/** Fits the ranges and marks, and those quotes that would not flatten them. */
export function priceAxis(essential, optional, top, bottom) {
  let prices = essential.map(cents);
  const extent = () => [Math.min(...prices), Math.max(...prices)];
  if (prices.length) {
    const [low, high] = extent();
    const reach = Math.max((high - low) / 3, 6);
    prices.push(
      ...optional.map(cents).filter((price) => price >= low - reach && price <= high + reach),
    );
  } else prices = optional.map(cents);
  if (!prices.length) return null;
  let [low, high] = extent();
  const margin = Math.max((high - low) * 0.1, 1.5);
  [low, high] = [Math.max(low - margin, 0), high + margin];
  const least = Math.max(((high - low) * 34) / (bottom - top), 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => n >= least);
  const ticks = [];
  for (let tick = Math.ceil(low / step) * step; tick <= high; tick += step) {
    ticks.push((tick / 100).toFixed(2));
  }
  const y = (price) => {
    const place = bottom - ((cents(price) - low) / (high - low)) * (bottom - top);
    return Math.min(Math.max(place, top - 50), bottom + 50);
  };
  return { y, ticks };
}
