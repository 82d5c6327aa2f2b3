// A click on a heading sorts its table.
"use strict";
for (const table of document.querySelectorAll("table.sortable")) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "descending" ? 1 : -1;
    headings.forEach(other => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const text = row => row.cells[column].textContent;
    // Reads 1:02:03.4 as seconds.
    const value = row => text(row).split(":").reduce((sum, part) => 60 * sum + parseFloat(part || 0), 0);
    table.tBodies[0].append(...[...table.tBodies[0].rows].sort((a, b) =>
      sign * (value(a) - value(b) || text(a).localeCompare(text(b), "en", {numeric: true}))));
  }));
}
