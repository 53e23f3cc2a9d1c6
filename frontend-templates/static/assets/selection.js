// The ticks in a folder's list. The server knows nothing of them until they are sent.
const button = document.querySelector("#selection button");
const ticks = () => [...document.querySelectorAll("input[form=selection]:enabled")];

function count() {
  const all = document.getElementById("select-all");
  const ticked = ticks().filter((tick) => tick.checked).length;
  button.disabled = ticked === 0;
  button.textContent = ticked ? `Delete the ${ticked} selected` : "Delete the selected";
  if (all) {
    all.checked = ticked > 0 && ticked === ticks().length;
    all.indeterminate = ticked > 0 && !all.checked;
  }
}

document.addEventListener("change", ({ target }) => {
  if (target.id === "select-all") ticks().forEach((tick) => (tick.checked = target.checked));
  count();
});
document.addEventListener("cutset:refreshed", count);
count();
