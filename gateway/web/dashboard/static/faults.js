// Faults and autofill for one firm, inside its row's pane.

import { byId, el } from "./dom.js";
import { act } from "./updates.js";

// Each fault's key, its name, and its usual value; `true` is a fault that takes none.
const FAULTS = [
  ["reject_orders", "Reject the next orders", 1],
  ["reject_changes", "Reject the next cancels and replaces", 1],
  ["corrupt_checksums", "Garble the next reports", 1],
  ["delay_ms", "Delay reports, in ms", 300],
  ["withhold_heartbeats", "Withhold heartbeats", true],
  ["ignore_test_requests", "Ignore TestRequests", true],
  ["skip", "Skip sequence numbers", 3],
  ["duplicate", "Repeat the last report, PossDup", true],
  ["resend", "Repeat the last report, PossResend", true],
  ["next_in", "Set the next number in", 1],
  ["next_out", "Set the next number out", 1],
  ["test_request", "Send a TestRequest", "PING"],
  ["logout", "Log out, saying", "the operator logged you out"],
  ["disconnect", "Drop the connection", true],
  ["reset_sequence", "Disconnect, and start from 1", true],
];
const usual = (key) => FAULTS.find(([each]) => each === key)[2];

let firm = null;
let fault = FAULTS[0][0];

export function faultControls(chosen) {
  firm = chosen;
  const option = (value, name, now) => el("option", { value, selected: value === now }, name);
  const autofill = (mode) => option(mode, `Autofill ${mode}`, chosen.options.autofill);
  return el(
    "form",
    { class: "buttons operate", "data-key": "faults" },
    el(
      "select",
      { name: "fault", "aria-label": "Fault" },
      FAULTS.map(([key, name]) => option(key, name, fault)),
    ),
    el("input", { name: "amount", "aria-label": "Fault value", ...valueBox(), autocomplete: "off" }),
    el("button", { value: "inject" }, "Inject"),
    el("button", { value: "clear" }, "Clear faults"),
    el(
      "select",
      // A new key makes a new control, which shows a change that was made elsewhere.
      { name: "autofill", "aria-label": "Autofill", "data-key": chosen.options.autofill },
      ["off", "partial", "full"].map(autofill),
    ),
  );
}

const valueBox = () => ({ placeholder: String(usual(fault)), hidden: usual(fault) === true });

// The slash is escaped too, or the browser would take a firm called ".." for a step up.
const path = (rest) => `firms/${encodeURIComponent(`${firm.firm}${rest}`)}`;

const pane = byId("messages");

pane.addEventListener("change", ({ target: { name, value, form } }) => {
  if (name === "autofill") act(`Autofill is ${value}`, "PATCH", path(""), { autofill: value });
  if (name !== "fault") return;
  fault = value;
  Object.assign(form.elements.amount, valueBox(), { value: "" });
});

pane.addEventListener("submit", (event) => {
  event.preventDefault();
  if (event.submitter.value === "clear") {
    const off = ([key, value]) => [key, typeof value === "boolean" ? false : 0];
    const body = Object.fromEntries(Object.entries(firm.faults).map(off));
    act("Faults cleared", "POST", path("/faults"), body);
  } else {
    const value = event.target.elements.amount.value.trim() || usual(fault);
    act("Fault injected", "POST", path("/faults"), { [fault]: value });
  }
});
