// The settings in force and staged, and a form to change them.

import { call } from "./api.js";
import { byId, changes, el, notify, onSubmit, setText, update } from "./dom.js";
import { NONE } from "./format.js";
import { act, on } from "./updates.js";

const [view, form] = ["settings-view", "settings"].map(byId);
const changed = changes();
const cells = {}; // by setting: where its value in force and its staged value are shown
let current = null;

function row({ name, choices, low, high }) {
  const named = { name, "aria-label": `Change ${name} to` };
  const options = ["", ...(choices ?? [])].map((choice) => el("option", null, String(choice)));
  const field = choices
    ? el("select", named, options)
    : el("input", { ...named, inputmode: "decimal", title: `${low} to ${high}` });
  cells[name] = [el("td"), el("td", { class: "warn" })];
  return el("tr", null, el("th", { scope: "row" }, name), cells[name], el("td", null, field));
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

function draw() {
  if (!current) return;
  for (const [name, [inForce, staged]] of Object.entries(cells)) {
    if (!(name in current)) continue;
    setText(inForce, String(current[name]));
    setText(staged, String(current.staged[name] ?? NONE));
  }
  update(byId("tables"), [...tables(current, false), ...tables(current.staged, true)]);
}

async function buildForm() {
  if (view.hidden || byId("scalars").children.length) return;
  const fields = await call("GET", "dashboard/settings").catch(() => []);
  if (byId("scalars").children.length) return;
  byId("scalars").append(...fields.map(row));
  draw();
}

on("market", ({ settings }) => {
  buildForm();
  if (!changed(settings)) return;
  current = settings;
  draw();
});

view.addEventListener("sight", buildForm);

onSubmit(form, async (_, effective) => {
  const given = [...new FormData(form)]
    .map(([name, value]) => [name, value.trim()])
    .filter(([, value]) => value);
  if (!given.length) return notify("Fill in a setting to change", false);
  const done = effective === "now" ? "Settings changed" : "Staged for the end of the day";
  if (await act(done, "PATCH", `settings?effective=${effective}`, Object.fromEntries(given)))
    form.reset();
});
