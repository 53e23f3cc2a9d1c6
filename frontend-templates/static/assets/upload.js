// Sends each file as the body of one PUT, a few at a time. Only XMLHttpRequest reports an upload's progress.
import { bytes } from "./bytes.js";

const AT_ONCE = 3;
const STORED_SHOWN = 5;
const uploader = document.getElementById("uploader");
const list = document.getElementById("uploads");
const total = document.getElementById("upload-total");
// The template leaves an empty attribute out.
const folder = uploader.dataset.prefix ?? "";
const waiting = [];
const sending = new Map();
const counts = { files: 0, bytes: 0, stored: 0, troubled: 0, endedBytes: 0 };

function showTotal() {
  const sent = counts.endedBytes + [...sending.values()].reduce((sum, loaded) => sum + loaded, 0);
  const troubled = counts.troubled ? `, and ${counts.troubled} ${counts.troubled === 1 ? "needs" : "need"} a look` : "";
  total.hidden = false;
  total.querySelector("strong").textContent = `${counts.stored} of ${counts.files} stored${troubled}`;
  total.querySelector("span").textContent = `${bytes(sent)} of ${bytes(counts.bytes)}`;
  total.querySelector("progress").value = counts.bytes ? sent / counts.bytes : 1;
}

/** Only a refusal proves that nothing was stored. An answer can be lost after the object has been replaced. */
function outcome({ status, response }) {
  if (status === 204) return ["good", "Stored"];
  if (status === 401) return ["bad", "Not stored: you are no longer logged in."];
  if (status >= 400 && status < 500) return ["bad", `Not stored: ${response?.detail ?? `error ${status}.`}`];
  const cause = response?.detail ?? (status ? `Error ${status}.` : "The connection broke.");
  return ["warn", `Not confirmed: ${cause} It may have been stored all the same; the list shows whether.`];
}

function addRow(path, tone, text) {
  const row = document.getElementById("upload").content.firstElementChild.cloneNode(true);
  row.className = tone;
  row.firstElementChild.textContent = path;
  row.lastElementChild.textContent = text;
  list.append(row);
  return row;
}

function send({ path, file }) {
  const row = addRow(path, "busy", "0%");
  const request = new XMLHttpRequest();
  request.open("PUT", `${uploader.dataset.url}?key=${encodeURIComponent(folder + path)}`);
  request.setRequestHeader(uploader.dataset.csrfHeader, uploader.dataset.csrfToken);
  request.setRequestHeader("HX-Request", "true");
  request.setRequestHeader("Accept", "application/problem+json");
  request.setRequestHeader("Content-Type", file.type || "application/octet-stream");
  request.responseType = "json";
  request.upload.onprogress = ({ loaded }) => {
    sending.set(request, loaded);
    // The last byte sent is not yet a byte stored.
    row.lastElementChild.textContent = loaded < file.size ? `${Math.floor((100 * loaded) / file.size)}%` : "Writing to the backends";
    showTotal();
  };
  request.onloadend = () => {
    [row.className, row.lastElementChild.textContent] = outcome(request);
    counts[request.status === 204 ? "stored" : "troubled"]++;
    counts.endedBytes += file.size;
    sending.delete(request);
    [...list.querySelectorAll(".good")].slice(0, -STORED_SHOWN).forEach((old) => old.remove());
    sendMore();
    if (!sending.size) htmx.trigger("#poll", "refresh");
  };
  sending.set(request, 0);
  request.send(file);
}

function sendMore() {
  while (waiting.length && sending.size < AT_ONCE) send(waiting.shift());
  showTotal();
}

function add(path, file) {
  counts.files++;
  counts.bytes += file.size;
  waiting.push({ path, file });
  sendMore();
}

/** A folder gives its entries in batches, until one is empty. */
async function addDropped(entry) {
  const path = entry.fullPath.slice(1);
  try {
    if (entry.isFile) return add(path, await new Promise((resolve, reject) => entry.file(resolve, reject)));
    const reader = entry.createReader();
    for (let batch; (batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject))).length; ) {
      for (const inner of batch) await addDropped(inner);
    }
  } catch (failure) {
    counts.troubled++;
    addRow(path, "bad", `Not stored: it cannot be read. ${failure.message}`);
    showTotal();
  }
}

uploader.addEventListener("change", ({ target }) => {
  for (const file of target.files) add(file.webkitRelativePath || file.name, file);
  target.value = "";
});

uploader.addEventListener("dragover", (event) => event.preventDefault());
uploader.addEventListener("drop", (event) => {
  event.preventDefault();
  [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).filter(Boolean).forEach(addDropped);
});

addEventListener("beforeunload", (event) => {
  if (sending.size) event.preventDefault();
});
