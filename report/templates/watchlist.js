// The page reads without this. It adds the watchlist's filter and sorting.
const table = document.querySelector(".watchlist");
const rows = [...table.tBodies[0].rows];
const stored = [...document.querySelectorAll("#stored li")];
const headings = [...table.tHead.rows[0].cells];
const [filter, flagged, matches] = ["filter", "flagged", "matches"].map((id) => document.getElementById(id));

// One or two letters are a ticker, and occur in almost any word.
const LONGEST_TICKER = 2;
const wordsOf = (text) => text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
const series = [...rows, ...stored].map((element) => ({
  element,
  name: wordsOf(element.dataset.name),
  findings: [...element.querySelectorAll(".kind, .finding")].flatMap((part) => wordsOf(part.textContent)),
}));

function testFor(word) {
  const starts = (other) => other.startsWith(word);
  if (word.length > LONGEST_TICKER) {
    return (one) => one.name.some((part) => part.includes(word)) || one.findings.some(starts);
  }
  const isNamed = (one) => one.name.includes(word);
  return series.some(isNamed) ? isNamed : (one) => one.name.some(starts);
}

function applyFilter() {
  const tests = wordsOf(filter.value).map(testFor);
  for (const one of series) {
    const isWanted = tests.every((test) => test(one));
    one.element.hidden = !isWanted || (flagged.checked && !one.element.classList.contains("flagged"));
  }
  const shown = series.filter((one) => !one.element.hidden).length;
  matches.textContent = shown < series.length ? `${shown} of ${series.length} series shown.` : "";
  if (stored.length) {
    document.getElementById("stored").open = tests.length > 0 && stored.some((item) => !item.hidden);
  }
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
// After Back the browser restores the controls, late and without an event of theirs.
addEventListener("pageshow", () => setTimeout(applyFilter));
