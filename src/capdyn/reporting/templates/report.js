// A link may point into a folded part.
function unfoldTarget() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const part = target?.closest("details");
  if (part && !part.open) {
    part.open = true;
    target.scrollIntoView();
  }
}

// A label must end where it is typed to end, so that "Table II" does not find Table III.
function phrase(text) {
  const literal = text.trim().replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/\s+/g, "\\s+");
  const label = /\b(table|figure|section|appendix|footnote|equation)\s+\S+$/i.test(text.trim());
  return new RegExp(label ? `${literal}(?![a-z0-9])` : literal, "i");
}

function filterScores(form) {
  const rows = [...document.querySelectorAll("#scores tbody tr")];
  const menus = [...form.querySelectorAll("select")];
  const { study, exhibit, text, shown } = form.elements;
  const words = (row) => `${row.textContent} ${Object.values(row.dataset).join(" ")}`;

  function apply() {
    const own = new Set(rows.filter((row) => ["", row.dataset.study].includes(study.value)).map((row) => row.dataset.exhibit));
    for (const option of exhibit.options) option.hidden = option.disabled = option.value !== "" && !own.has(option.value);
    if (!own.has(exhibit.value)) exhibit.value = "";
    const wanted = phrase(text.value);
    // A label means that exhibit's rows, and not those whose notes mention it.
    const named = [...exhibit.options].find((option) => option.value && option.value.toLowerCase() === text.value.trim().toLowerCase());
    for (const row of rows) {
      const chosen = menus.every((menu) => ["", row.dataset[menu.name]].includes(menu.value));
      row.hidden = !(chosen && (named ? row.dataset.exhibit === named.value : wanted.test(words(row))));
    }
    shown.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length} rows`;
  }

  for (const [name, value] of new URLSearchParams(location.search)) {
    const field = form.elements.namedItem(name);
    if (field) field.value = value;
  }
  form.addEventListener("input", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  apply();
}

if (matchMedia("(max-width: 1000px)").matches) document.querySelector("aside details")?.removeAttribute("open");
if (document.forms.filters) filterScores(document.forms.filters);
addEventListener("hashchange", unfoldTarget);
unfoldTarget();
