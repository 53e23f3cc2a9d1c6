// Small controls that any page may have.

/** The clipboard API exists only over HTTPS and on this machine; elsewhere the selection is copied. */
async function copy(button) {
  const source = document.querySelector(button.dataset.copy);
  getSelection().selectAllChildren(source);
  const copied = await (navigator.clipboard?.writeText(source.textContent) ?? Promise.reject()).then(
    () => true,
    () => document.execCommand("copy"),
  );
  button.textContent = copied ? "Copied" : "Selected: press Ctrl+C";
}

/** Types the planner's offer into those of its fields that the page has. */
function fill(button) {
  const form = button.closest("form") ?? document.querySelector("main form");
  const fields = Object.entries(JSON.parse(button.dataset.fill)).filter(([name]) => form.elements[name]);
  fields.forEach(([name, value]) => (form.elements[name].value = value));
  form.querySelector("details")?.setAttribute("open", "");
  form.elements.n.focus();
  form.elements.n.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button");
  if (button?.dataset.copy) copy(button);
  else if (button?.dataset.fill) fill(button);
});
