const form = document.getElementById("filters");
const rows = [...document.querySelectorAll("#scores tbody tr")];

function applyFilters() {
  const fields = form.elements;
  const text = fields.text.value.toLowerCase();
  for (const row of rows) {
    const chosen = ["study", "status", "data"].every((key) => ["", row.dataset[key]].includes(fields[key].value));
    row.hidden = !(chosen && row.textContent.toLowerCase().includes(text));
  }
  fields.shown.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
}

form.addEventListener("input", applyFilters);
form.addEventListener("submit", (event) => event.preventDefault());
applyFilters();
