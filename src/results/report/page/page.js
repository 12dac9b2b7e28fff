"use strict";

// Empty and undefined figures give NaN, and stay last in either direction.
const numberIn = (text) => parseFloat(text.replace("≥", "").replace("inf", "Infinity"));
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(header) {
  const isRising = header.getAttribute("aria-sort") !== "ascending";
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", isRising ? "ascending" : "descending");
  const sign = isRising ? 1 : -1;
  const compare = (left, right) => {
    if (!header.classList.contains("n")) return !left - !right || sign * collator.compare(left, right);
    const [x, y] = [numberIn(left), numberIn(right)];
    return isNaN(x) - isNaN(y) || sign * ((x > y) - (x < y));
  };
  const body = header.closest("table").tBodies[0];
  const text = (row) => row.cells[header.cellIndex].textContent;
  body.append(...[...body.rows].sort((x, y) => compare(text(x), text(y))));
}

for (const header of document.querySelectorAll(".table:not(.transposed) thead th")) {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  header.append(button);
  header.addEventListener("click", () => sortBy(header));
}

for (const plot of document.querySelectorAll(".plot")) {
  const link = Object.assign(document.createElement("a"), { textContent: "Save as SVG", href: "#" });
  link.download = plot.dataset.file;
  link.addEventListener("click", () => {
    const svg = new XMLSerializer().serializeToString(plot.querySelector("svg"));
    link.href = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
  });
  plot.append(link);
}
