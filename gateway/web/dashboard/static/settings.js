// The settings in force and staged, and a form to change them.

import { call } from "./api.js";
import { byId, changes, el, notify, onSubmit, setText, update } from "./dom.js";
import { NONE } from "./format.js";
import { act, on } from "./updates.js";

const SCALARS = [
  "profile",
  "max_spread",
  "posting_period_ms",
  "max_iterations",
  "flash_ms",
  "route_delay_ms",
  "route_timeout_ms",
];
const [view, form] = ["settings-view", "settings"].map(byId);
const changed = changes();
const cells = {};

const options = (names) => ["", ...names].map((name) => el("option", null, name));

for (const name of [...SCALARS, "tables"]) {
  const named = { name, "aria-label": `Change ${name} to` };
  const choices = { profile: ["nom", "ise"], tables: [] }[name];
  cells[name] = [el("td"), el("td", { class: "warn" })];
  const field = choices
    ? el("select", named, options(choices))
    : el("input", { ...named, inputmode: "decimal" });
  byId("scalars").append(
    el("tr", null, el("th", { scope: "row" }, name), cells[name], el("td", null, field)),
  );
}

function table(name, rows, staged) {
  const row = ({ from, amount }) => el("tr", null, el("td", null, from), el("td", null, amount));
  return el(
    "table",
    null,
    el("caption", { class: staged && "warn" }, staged ? `${name}, staged` : name),
    el("thead", null, el("tr", null, el("th", null, "From"), el("th", null, "Range"))),
    el(
      "tbody",
      null,
      rows.length ? rows.map(row) : el("tr", null, el("td", { colspan: 2 }, "removed")),
    ),
  );
}

function tables({ ranges = {}, overrides = {} }, staged) {
  const own = Object.entries(overrides).map(([root, rows]) => [`${root} only`, rows]);
  return [...Object.entries(ranges), ...own].map(([name, rows]) => table(name, rows, staged));
}

on("market", ({ settings }) => {
  if (!changed(settings)) return;
  for (const name of SCALARS) {
    setText(cells[name][0], String(settings[name]));
    setText(cells[name][1], String(settings.staged[name] ?? NONE));
  }
  update(byId("tables"), [...tables(settings, false), ...tables(settings.staged, true)]);
});

view.addEventListener("sight", async () => {
  if (view.hidden || form.elements.tables.length > 1) return;
  const sets = await call("GET", "settings/tables").catch(() => ({}));
  form.elements.tables.replaceChildren(...options(Object.keys(sets)));
});

onSubmit(form, async (_, effective) => {
  const given = [...new FormData(form)]
    .map(([name, value]) => [name, value.trim()])
    .filter(([, value]) => value);
  if (!given.length) return notify("Fill in a setting to change", false);
  const done = effective === "now" ? "Settings changed" : "Staged for the end of the day";
  if (await act(done, "PATCH", `settings?effective=${effective}`, Object.fromEntries(given)))
    form.reset();
});
