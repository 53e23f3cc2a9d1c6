// Sends the zip file as the body of one PUT, so that its secrets are never spooled to the gateway's disk as a form's file would be.
const form = document.getElementById("import-users");
const answer = document.getElementById("imported-users");
const button = form.querySelector("button");

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  button.disabled = true;
  answer.textContent = "Importing…";
  const response = await fetch("/imports/users", {
    method: "PUT",
    body: form.elements.export.files[0],
    headers: { [form.dataset.csrfHeader]: form.dataset.csrfToken, "HX-Request": "true", "Content-Type": "application/zip" },
  }).catch(() => null);
  const report = response?.ok && (await response.text().catch(() => null));
  if (report) {
    answer.innerHTML = report;
  } else {
    const cause = response && !response.ok ? `the server answered with error ${response.status}` : "the connection broke";
    answer.textContent = `Not confirmed: ${cause}. Reload the page and send the file again, which does no harm.`;
  }
  button.disabled = false;
});
