// Keeps a page current. #poll fetches it again, and htmx hands over each region marked hx-swap-oob.

const poll = document.getElementById("poll");
const lost = document.getElementById("lost");
const dialog = document.querySelector("dialog");
const LEAVING_MILLIS = 30_000;
let lastHeard = new Date();
let leaving = false;

/** Changes only what differs, so that focus, selection, scrolling and open sections survive a refresh. */
function patch(shown, fresh) {
  if (shown.isEqualNode(fresh) || (shown.disabled && shown.dataset.busy)) return;
  if (shown.nodeName !== fresh.nodeName || shown.id !== fresh.id) {
    shown.replaceWith(fresh);
  } else if (shown.nodeType !== Node.ELEMENT_NODE) {
    shown.nodeValue = fresh.nodeValue;
  } else {
    for (const name of shown.getAttributeNames()) {
      if (name !== "open" && !fresh.hasAttribute(name)) shown.removeAttribute(name);
    }
    for (const { name, value } of fresh.attributes) {
      if (name !== "open" && shown.getAttribute(name) !== value) shown.setAttribute(name, value);
    }
    patchChildren(shown, [...fresh.childNodes]);
  }
}

/** A child with an id is matched by it, so that focus and ticks stay with their row when others come and go. */
function patchChildren(parent, wanted) {
  const ids = new Set(wanted.map((child) => child.id));
  const named = new Map();
  for (const child of [...parent.children].filter((child) => child.id)) {
    if (ids.has(child.id)) named.set(child.id, child);
    else child.remove();
  }
  let next = parent.firstChild;
  for (const child of wanted) {
    const match = child.id ? named.get(child.id) : next && !next.id ? next : null;
    if (!match) {
      parent.insertBefore(child, next);
      continue;
    }
    // Moving a node would take its focus, so what stands before it goes instead.
    while (next !== match) {
      const passed = next;
      next = next.nextSibling;
      named.delete(passed.id);
      passed.remove();
    }
    next = match.nextSibling;
    patch(match, child);
  }
  while (next?.nextSibling) next.nextSibling.remove();
  next?.remove();
}

document.addEventListener("htmx:oobBeforeSwap", ({ detail }) => {
  detail.shouldSwap = false;
  const fresh = detail.fragment.firstElementChild;
  fresh.setAttribute("hx-swap-oob", "true");
  patch(detail.target, fresh);
});

poll.addEventListener("htmx:beforeRequest", (event) => {
  if (document.hidden || leaving) event.preventDefault();
});
document.addEventListener("visibilitychange", () => htmx.trigger(poll, "refresh"));

poll.addEventListener("htmx:afterRequest", ({ detail }) => {
  // What the page shows has been deleted, and its address now says so.
  if (detail.xhr.status === 404 && !leaving) return location.reload();
  lost.hidden = Boolean(detail.successful);
  if (detail.successful) {
    lastHeard = new Date();
    document.dispatchEvent(new Event("cutset:refreshed"));
  } else {
    const what = detail.xhr.status ? `The server answers with error ${detail.xhr.status}.` : "Lost contact with the server.";
    const text = `${what} This page shows the state at ${lastHeard.toISOString().slice(11, 19)} UTC, and keeps trying.`;
    if (lost.textContent !== text) lost.textContent = text;
  }
});

/** Shows a page that asks first in the dialog. Anything else, such as a refusal, is left to the fallback. */
async function ask(method, address, values, fallback) {
  dialog.replaceChildren();
  await htmx.ajax(method, address, { source: dialog, target: dialog, select: "#confirm", values }).catch(() => {});
  if (dialog.firstElementChild) dialog.showModal();
  else fallback();
}

// A link or a form marked data-confirm leads to such a page.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-confirm]");
  if (event.target === dialog || event.target.closest("dialog [data-cancel]")) {
    event.preventDefault();
    dialog.close();
  } else if (link && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    ask("GET", link.getAttribute("href"), {}, () => location.assign(link.href));
  }
});

document.addEventListener("submit", (event) => {
  const { target: form, submitter } = event;
  if (form.method !== "post") return;
  if ("confirm" in form.dataset) {
    event.preventDefault();
    ask("POST", form.getAttribute("action"), new FormData(form), () => form.submit());
    return;
  }
  // The form may delete the page's subject, and a refresh would give it a new ticket before a second click.
  leaving = true;
  setTimeout(() => (leaving = false), LEAVING_MILLIS);
  // A button marked data-busy starts something slow, and says so.
  if (submitter?.dataset.busy) {
    submitter.textContent = submitter.dataset.busy;
    submitter.disabled = true;
  }
});
addEventListener("pageshow", () => (leaving = false));
