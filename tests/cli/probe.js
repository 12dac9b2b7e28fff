// Runs in a report page and replaces it with what it found. `faults` already holds any errors.
addEventListener("load", () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  all("details").forEach((details) => (details.open = true));

  if (document.scripts.length !== 3) faults.push("a name became a script");
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push("the page scrolls sideways");
  for (const link of all("nav a")) {
    if (!document.querySelector(link.hash)) faults.push(`no ${link.hash}`);
  }

  for (const svg of all("svg")) {
    const frame = svg.getBoundingClientRect();
    const boxes = all("text", svg).map((text) => [text.textContent, text.getBoundingClientRect()]);
    boxes.forEach(([name, box], index) => {
      const isInside = box.left >= frame.left - 1 && box.right <= frame.right + 1;
      if (!isInside || box.top < frame.top - 1 || box.bottom > frame.bottom + 1) {
        faults.push(`${name} is cut off`);
      }
      for (const [other, { left, right, top, bottom }] of boxes.slice(0, index)) {
        const across = Math.min(box.right, right) - Math.max(box.left, left);
        const down = Math.min(box.bottom, bottom) - Math.max(box.top, top);
        if (across > 1 && down > 1) faults.push(`${name} overlaps ${other}`);
      }
    });
  }

  let sortings = 0;
  for (const header of all("th.n")) {
    for (const sign of [1, -1]) {
      header.querySelector("button").click();
      const texts = [...header.closest("table").tBodies[0].rows].map((row) => row.cells[header.cellIndex].textContent);
      const figures = texts.filter((text) => text && text !== "n/a");
      const numbers = figures.map((text) => sign * Number(text.replace("≥", "").replace("inf", "Infinity")));
      const isSorted = numbers.every((number, index) => texts[index] === figures[index] && !(number < numbers[index - 1]) && !isNaN(number));
      if (!isSorted) faults.push(`${header.textContent} is out of order`);
      sortings += 1;
    }
  }

  const found = {
    faults,
    sortings,
    plots: all("svg").length,
    pictures: all("img").filter((picture) => picture.naturalWidth > 0).length,
    clips: all("audio").filter((clip) => clip.duration > 0).length,
  };
  const output = Object.assign(document.createElement("output"), { textContent: JSON.stringify(found) });
  page.replaceChildren(output);
});
