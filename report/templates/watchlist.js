// The page reads without this. It adds the watchlist's filter and sorting.
const table = document.querySelector(".watchlist");
const rows = [...table.tBodies[0].rows];
const headings = [...table.tHead.rows[0].cells];
const [filter, flagged, matches] = ["filter", "flagged", "matches"].map((id) => document.getElementById(id));
const words = new Map(rows.map((row) => [row, (row.cells[0].textContent + row.cells[1].textContent).toLowerCase()]));

function applyFilter() {
  const wanted = filter.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const isWanted = wanted.every((word) => words.get(row).includes(word));
    row.hidden = !isWanted || (flagged.checked && !row.classList.contains("flagged"));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  matches.textContent = shown < rows.length ? `${shown} of ${rows.length} series shown.` : "";
}

function sortBy(heading) {
  const order = heading.dataset.order;
  const isDescending = heading.ariaSort ? heading.ariaSort === "ascending" : order === "descending";
  const compare = order === "text" ? new Intl.Collator("en", { numeric: true }).compare : (a, b) => a - b;
  const key = (row) => row.cells[heading.cellIndex].dataset.sort;
  const filled = rows.filter((row) => key(row) !== undefined);
  filled.sort((a, b) => (isDescending ? -1 : 1) * compare(key(a), key(b)));
  table.tBodies[0].append(...filled, ...rows.filter((row) => key(row) === undefined));
  headings.forEach((other) => other.removeAttribute("aria-sort"));
  heading.ariaSort = isDescending ? "descending" : "ascending";
}

for (const heading of headings.filter((heading) => heading.dataset.order)) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  button.addEventListener("click", () => sortBy(heading));
  heading.append(button);
}
document.getElementById("controls").addEventListener("input", applyFilter);
document.getElementById("controls").hidden = false;
