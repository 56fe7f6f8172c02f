// Building the page. Strings only ever become text nodes or attribute values.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (value != null && value !== false) node.setAttribute(name, value);
  }
  node.append(...children.flat(2).filter((child) => child != null && child !== false));
  return node;
}

export const el = (tag, attributes, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const shape = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** A client's text, with invisible characters spelled out, unable to reorder what is around it. */
export function theirs(text) {
  const spelled = (character) => `\\u{${character.codePointAt(0).toString(16)}}`;
  return el("bdi", null, text.replace(/[\p{Cc}\p{Cf}]/gu, spelled));
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** Changes only what differs, so that focus, selection and open details outlive an update. */
export function update(parent, wanted) {
  const nodes = wanted.filter(Boolean);
  const keys = new Set(nodes.map((node) => node.dataset?.key));
  const keyed = new Map();
  for (const old of [...parent.children]) {
    if (old.dataset.key === undefined) continue;
    if (keys.has(old.dataset.key)) keyed.set(old.dataset.key, old);
    else old.remove();
  }
  let here = parent.firstChild;
  for (const node of nodes) {
    const key = node.dataset?.key;
    const alike = here?.nodeName === node.nodeName && here.dataset?.key === undefined;
    const old = key === undefined ? alike && here : keyed.get(key);
    if (old) mend(old, node);
    if (old && old === here) here = here.nextSibling;
    else parent.insertBefore(old || node, here);
  }
  while (here) {
    const next = here.nextSibling;
    here.remove();
    here = next;
  }
}

function mend(old, node) {
  if (old.isEqualNode(node)) return;
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    // The policy forbids the style attribute, but not the style object.
    if (name === "style") old.style.cssText = value;
    else if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  update(old, [...node.childNodes]);
}

/** Returns a test of whether a value differs from the one that it was last given. */
export function changes() {
  let last;
  return (value) => last !== (last = JSON.stringify(value));
}

/** A table whose rows each hold one button: a click or Enter chooses, and the arrows move. */
export function choosable(body, choose) {
  body.addEventListener("click", (event) => {
    const row = event.target.closest("tr");
    if (row) choose(row.dataset.key);
  });
  body.addEventListener("keydown", (event) => {
    const row = event.target.closest("tr");
    const next = {
      ArrowDown: row.nextElementSibling,
      ArrowUp: row.previousElementSibling,
      Home: body.firstElementChild,
      End: body.lastElementChild,
    }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    next?.querySelector("button").focus();
  });
}

let noticeTimer;

export function notify(text, good = true) {
  const notice = byId("notice");
  notice.textContent = `${good ? "✓" : "✕"} ${text}`;
  notice.className = good ? "good" : "bad";
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => notice.replaceChildren(), good ? 4000 : 12000);
}

export function onSubmit(form, handle) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    handle(form.elements, event.submitter?.value);
  });
}
