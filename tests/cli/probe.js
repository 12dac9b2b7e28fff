// Runs in a report page and replaces it with what it found. `faults` already holds any errors.
addEventListener("load", async () => {
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  all("details").forEach((details) => (details.open = true));

  if (document.scripts.length !== 3) faults.push("a name became a script");
  const page = document.documentElement;
  if (page.scrollWidth > page.clientWidth) faults.push("the page scrolls sideways");
  for (const link of all("nav a")) {
    if (!document.querySelector(link.hash)) faults.push(`no ${link.hash}`);
  }

  for (const svg of all(".plot svg")) {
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

  // Chooses every output in the viewer, and works its slider and its keys.
  const ssim = {};
  for (const viewer of all("#viewer")) {
    const find = (selector) => viewer.querySelector(selector);
    const painted = () => all("canvas", viewer).map((canvas) => canvas.toDataURL());
    for (const { dataset } of all(".output")) {
      for (const select of all("select", viewer)) {
        select.value = dataset[select.name];
        select.dispatchEvent(new Event("change"));
      }
      while (viewer.getAttribute("aria-busy") === "true") await new Promise((done) => setTimeout(done, 1));
      const name = `${dataset.task} ${dataset.input.replace(/[<>&]/g, "")} ${dataset.design.split(" ")[0]}`;
      const text = find("#extent").textContent;
      ssim[name] = text.includes("No pixel differs") ? 1 : parseFloat(text.split("mean is ")[1]);
    }

    const press = (key) => find("#compare").dispatchEvent(new KeyboardEvent("keydown", { key }));
    const slide = (value) => Object.assign(find("input"), { value }).dispatchEvent(new Event("input"));
    press("s");
    slide(0);
    const [approximate] = painted();
    slide(100);
    const start = painted();
    if (start[0] === approximate) faults.push("the slider changes nothing");
    for (const key of ["+", "ArrowRight"]) {
      const before = painted();
      press(key);
      if (painted().slice(0, 3).some((pane, index) => pane === before[index])) faults.push(`${key} leaves a pane as it was`);
    }
    [..."++++"].forEach(press);
    const column = () => parseInt(find("#pixel").textContent.split(" ")[1]);
    const before = column();
    press("ArrowLeft");
    if (column() !== before - 1) faults.push("at the pixels, a key does not move by one");
    press("s");
    if (`${painted()}` !== `${start}`) faults.push("S does not return to the worst spot");
  }

  // What a browser without scripts shows.
  for (const outputs of all("#outputs")) {
    outputs.hidden = false;
    for (const output of all(".output")) {
      const [exact, approximate] = all("svg", output).map((svg) => svg.getBoundingClientRect());
      const isBeside = exact.height > 0 && exact.top === approximate.top && exact.right <= approximate.left;
      if (!isBeside || all("use", output).some((use) => !use.getBBox().width)) faults.push("no pictures side by side");
    }
  }

  for (const box of all("main .scroll")) {
    const [frame, row] = [box.getBoundingClientRect(), box.querySelector("tbody tr")];
    box.scrollLeft = (box.scrollWidth - box.clientWidth) / 2;
    for (const cell of row ? all(":first-child:is(td), .verdict", row) : []) {
      const { left, right } = cell.getBoundingClientRect();
      if (left < frame.left - 1 || right > frame.right + 1) faults.push(`${cell.textContent} scrolls out of sight`);
    }
  }

  let sortings = 0;
  for (const header of all(".table:not(.transposed) th.n")) {
    for (const sign of [1, -1]) {
      header.querySelector("button").click();
      const texts = [...header.closest("table").tBodies[0].rows].map((row) => row.cells[header.cellIndex].textContent.split(" ")[0]);
      const figures = texts.filter((text) => !["", "n/a", "baseline"].includes(text));
      const numbers = figures.map((text) => sign * Number(text.replace(/[≥*!]/g, "").replace("inf", "Infinity")));
      const isSorted = numbers.every((number, index) => texts[index] === figures[index] && !(number < numbers[index - 1]) && !isNaN(number));
      if (!isSorted) faults.push(`${header.textContent} is out of order`);
      sortings += 1;
    }
  }

  const found = {
    faults,
    sortings,
    ssim,
    plots: all(".plot svg").length,
    outputs: Object.keys(ssim).length,
    clips: all("audio").filter((clip) => clip.duration > 0).length,
  };
  const output = Object.assign(document.createElement("output"), { textContent: JSON.stringify(found) });
  page.replaceChildren(output);
});
