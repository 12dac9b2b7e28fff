
// Makes one viewer of the outputs that stand side by side. Positions are in a picture's own pixels.
function startViewer(viewer) {
  const [ASPECT, FEWEST_ACROSS] = [3 / 4, 8];
  const all = (selector) => [...viewer.querySelectorAll(selector)];
  const find = (selector) => viewer.querySelector(selector);
  const outputs = [...document.querySelectorAll(".output")];
  const [selects, slider, canvases] = [all("select"), find("input"), all("canvas")];
  const [compare, difference, similarity, whole] = canvases;
  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  // `view` is the middle of the panes, and the number of pixels across them.
  let wanted, shown, view;

  function layerOf(pixels, frame) {
    const canvas = Object.assign(document.createElement("canvas"), { width: pixels.width, height: pixels.height });
    const context = canvas.getContext("2d");
    if (pixels instanceof ImageData) context.putImageData(pixels, 0, 0);
    else context.drawImage(pixels, 0, 0);
    return { canvas, frame, pixels: context.getImageData(0, 0, canvas.width, canvas.height) };
  }

  function load(id) {
    const source = document.getElementById(id);
    const frame = ["x", "y", "width", "height"].map((name) => Number(source.getAttribute(name)));
    return new Promise((done) => {
      const image = Object.assign(new Image(), { onload: () => done(layerOf(image, frame)) });
      image.src = source.getAttribute("href");
    });
  }

  // Each list offers what the lists before it leave, and keeps its choice if it can.
  async function choose() {
    let left = outputs;
    for (const select of selects) {
      const names = [...new Set(left.map((output) => output.dataset[select.name]))];
      const choice = names.includes(select.value) ? select.value : names[0];
      if (`${[...select.options].map((option) => option.value)}` !== `${names}`) {
        select.replaceChildren(...names.map((name) => new Option(name, name)));
      }
      select.value = choice;
      left = left.filter((output) => output.dataset[select.name] === choice);
    }
    const output = (wanted = left[0]);
    viewer.setAttribute("aria-busy", true);
    const layers = await Promise.all(output.dataset.pictures.split(" ").map(load));
    if (output !== wanted) return;
    show(output, layers);
    viewer.setAttribute("aria-busy", false);
  }

  function show(output, [exact, approximate, thumbnail]) {
    const { maps, summary } = mapsOf(exact.pixels, approximate.pixels);
    const isSamePicture = ["task", "input"].every((key) => shown?.output.dataset[key] === output.dataset[key]);
    const [width, height] = thumbnail.frame.slice(2);
    const layers = maps.map((map) => layerOf(map.picture, exact.frame));
    shown = { output, exact, approximate, thumbnail, maps, layers, width, height };

    all(".scale").forEach(({ children: [least, bar, most] }, index) => {
      const { ends, colours } = maps[index];
      [least.textContent, most.textContent] = ends.map((end) => `${end}`.replace("-", "−"));
      bar.style.background = `linear-gradient(to right, ${colours.map((colour) => `rgb(${colour})`)})`;
    });
    find(".figures").replaceWith(output.querySelector(".figures").cloneNode(true));
    const [across, down] = exact.frame.slice(2);
    const part = across * down < width * height ? `, of which this page holds ${across}x${down}; run this input alone for more. In that part:` : ".";
    find("#extent").textContent = `${width}x${height} pixels${part} ${summary}`;
    // Designs are best compared at one place.
    if (isSamePicture && indexAt(view) !== undefined) return look(view);
    const spot = worstSpot();
    // The exact side must not cover the damage.
    slider.value = Math.min(50, 50 + (100 * (crop().x - spot.x)) / spot.across);
    look(spot);
  }

  const around = ([left, top, width, height]) => ({ x: left + width / 2, y: top + height / 2, across: Math.max(width, height / ASPECT) });
  const crop = () => around(shown.output.dataset.crop.split(" ").map(Number));

  // The crop with as much again around it, as far as the page holds that, so that it can be recognised.
  function worstSpot() {
    const damage = crop();
    const [left, top, width, height] = shown.exact.frame;
    const across = Math.max(damage.across, Math.min(2 * damage.across, width, height / ASPECT));
    const inside = (middle, half, start, length) => (2 * half < length ? clamp(middle, start + half, start + length - half) : start + length / 2);
    return { x: inside(damage.x, across / 2, left, width), y: inside(damage.y, (across * ASPECT) / 2, top, height), across };
  }

  // Where a point's pixel is in the maps, if the page holds it.
  function indexAt({ x, y }) {
    const [left, top, width, height] = shown.exact.frame;
    const [column, row] = [Math.floor(x) - left, Math.floor(y) - top];
    if (column >= 0 && column < width && row >= 0 && row < height) return row * width + column;
  }

  const levels = ({ pixels }, index) => [...pixels.data.subarray(4 * index, 4 * index + 3)];

  function describe(point) {
    const index = indexAt(point);
    let text = "This page does not hold the pixel here.";
    if (index !== undefined) {
      const [exact, approximate] = [shown.exact, shown.approximate].map((layer) => levels(layer, index));
      const isGrey = [exact, approximate].every((own) => new Set(own).size === 1);
      const spelt = (own) => (isGrey ? own[0] : own.join(" "));
      const ssim = shown.maps[1].values[index];
      text = `Column ${Math.floor(point.x)}, row ${Math.floor(point.y)}: exact ${spelt(exact)}, approximate ${spelt(approximate)}`;
      if (!isNaN(ssim)) text += `, same-width SSIM ${ssim.toFixed(3)}`;
    }
    find("#pixel").textContent = text;
  }

  function look(change) {
    const { x, y, across } = { ...view, ...change };
    const widest = Math.max(around(shown.thumbnail.frame).across, FEWEST_ACROSS);
    view = { x: clamp(x, 0.5, shown.width - 0.5), y: clamp(y, 0.5, shown.height - 0.5), across: clamp(across, FEWEST_ACROSS, widest) };
    paint();
    describe(view);
  }

  // Empties `canvas`, and gives a context on it whose coordinates are the picture's.
  function sheet(canvas, { x, y, across }) {
    canvas.width = Math.max(Math.round(canvas.clientWidth * devicePixelRatio), 4);
    canvas.height = Math.round(canvas.width * ASPECT);
    const [context, scale] = [canvas.getContext("2d"), canvas.width / across];
    context.setTransform(scale, 0, 0, scale, canvas.width / 2 - x * scale, canvas.height / 2 - y * scale);
    return context;
  }

  function draw(context, { canvas, frame }, opacity = 1) {
    context.globalAlpha = opacity;
    context.imageSmoothingEnabled = canvas === shown.thumbnail.canvas || context.getTransform().a < 1;
    context.drawImage(canvas, ...frame);
  }

  function paint() {
    const [across, down] = [view.across, view.across * ASPECT];
    const [left, top] = [view.x - across / 2, view.y - down / 2];
    const large = sheet(compare, view);
    draw(large, shown.thumbnail, 0.25);
    draw(large, shown.approximate);
    large.rect(left, top, (across * slider.value) / 100, down);
    large.clip();
    draw(large, shown.exact);
    find(".stage").style.setProperty("--split", `${slider.value}%`);
    [difference, similarity].forEach((canvas, index) => draw(sheet(canvas, view), shown.layers[index]));

    const everything = around(shown.thumbnail.frame);
    const small = sheet(whole, everything);
    draw(small, shown.thumbnail);
    Object.assign(small, { strokeStyle: "#ffc400", lineWidth: everything.across / 60 });
    small.strokeRect(left, top, across, down);
  }

  function press(key) {
    const step = Math.max(Math.floor(view.across / 16), 1);
    const change = {
      arrowleft: { x: view.x - step },
      arrowright: { x: view.x + step },
      arrowup: { y: view.y - step },
      arrowdown: { y: view.y + step },
      "+": { across: view.across / 2 },
      "=": { across: view.across / 2 },
      "-": { across: view.across * 2 },
      w: around(shown.thumbnail.frame),
      s: worstSpot(),
    }[key.toLowerCase()];
    if (change) look(change);
    return change;
  }

  function pointAt({ target, offsetX, offsetY }, { x, y, across }) {
    const scale = across / target.clientWidth;
    return { x: x + (offsetX - target.clientWidth / 2) * scale, y: y + (offsetY - target.clientHeight / 2) * scale };
  }

  function listen() {
    for (const pane of [compare, difference, similarity]) {
      let held;
      pane.addEventListener("pointerdown", (event) => {
        pane.setPointerCapture(event.pointerId);
        describe((held = pointAt(event, view)));
      });
      pane.addEventListener("pointermove", (event) => {
        const point = pointAt(event, view);
        if (pane.hasPointerCapture(event.pointerId)) look({ x: view.x + held.x - point.x, y: view.y + held.y - point.y });
        else describe(point);
      });
      pane.addEventListener("dblclick", (event) => look({ ...pointAt(event, view), across: view.across / 2 }));
    }
    whole.addEventListener("click", (event) => look(pointAt(event, around(shown.thumbnail.frame))));
    compare.addEventListener("keydown", (event) => {
      if (!event.ctrlKey && !event.metaKey && !event.altKey && press(event.key)) event.preventDefault();
    });
    for (const button of all("button")) button.addEventListener("click", () => press(button.dataset.key));
    for (const select of selects) select.addEventListener("change", choose);
    slider.addEventListener("input", paint);
    new ResizeObserver(paint).observe(viewer);
  }

  viewer.hidden = false;
  document.getElementById("outputs").hidden = true;
  choose().then(listen);
}

document.querySelectorAll("#viewer").forEach(startViewer);
