"use strict";
const FIRST_ROWS = 100; // class.css hides the rest until they are asked for

const [grid, find, show, count, more] = ["grid", "find", "show", "count", "more"].map((id) =>
  document.getElementById(id),
);
const body = grid.tBodies[0];
const headers = [...grid.tHead.rows[0].cells];
const rows = [...body.rows];
const collator = new Intl.Collator(undefined, { numeric: true });

// Without case or accents, so that "zoe" finds "Zoë".
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function chosen() {
  const { value, dataset } = show.selectedOptions[0];
  if (dataset.task === undefined) {
    return (row) => !value || row.dataset.tags.split(" ").includes(value);
  }
  const column = headers.findIndex((header) => header.dataset.task === dataset.task);
  return (row) => row.cells[column].title === dataset.mistake;
}

function refresh() {
  const words = fold(find.value).split(/\s+/);
  const named = (row) => words.every((word) => fold(row.dataset.find).includes(word));
  const kept = rows.filter(chosen()).filter(named);
  const fragment = document.createDocumentFragment();
  body.replaceChildren();
  for (const row of kept) fragment.append(row);
  body.append(fragment);
  count.value = `${kept.length.toLocaleString("en")} of ${rows.length.toLocaleString("en")}`;
  more.textContent = `Show all ${kept.length.toLocaleString("en")} rows`;
  more.hidden = kept.length <= FIRST_ROWS || body.classList.contains("all");
}

function sortBy(column) {
  const sign = headers[column].ariaSort === "ascending" ? -1 : 1;
  for (const header of headers) header.ariaSort = null;
  headers[column].ariaSort = sign > 0 ? "ascending" : "descending";
  // What was not graded has no number, and sorts below every mark.
  const mark = (cell) => Number(cell.textContent.match(/-?[\d.]+/)?.[0] ?? -Number.MAX_VALUE);
  const key = (cell) => (column ? mark(cell) : cell.firstChild.textContent);
  const keys = new Map(rows.map((row) => [row, key(row.cells[column])]));
  const compare = column ? (a, b) => a - b : collator.compare;
  rows.sort((a, b) => sign * compare(keys.get(a), keys.get(b)));
  refresh();
}

function showWho({ task, mistake }) {
  show.selectedIndex = [...show.options].findIndex(
    ({ dataset }) => dataset.task === task && dataset.mistake === mistake,
  );
  find.value = "";
  refresh();
  document.getElementById("gradebook").scrollIntoView();
  show.focus({ preventScroll: true });
}

headers.forEach((header, column) => header.addEventListener("click", () => sortBy(column)));
for (const button of document.querySelectorAll("button[data-mistake]")) {
  button.addEventListener("click", () => showWho(button.dataset));
}
find.addEventListener("input", refresh);
show.addEventListener("change", refresh);
more.addEventListener("click", () => {
  body.classList.add("all");
  more.hidden = true;
});
// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  for (const fold of document.querySelectorAll("details")) fold.open = true;
});
refresh();
