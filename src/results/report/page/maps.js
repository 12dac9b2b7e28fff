
// The maps that the viewer derives from an exact and an approximate picture, each an ImageData.

const DIFFERENCE_COLOURS = [[5, 48, 97], [67, 147, 195], [247, 247, 247], [214, 96, 77], [103, 0, 31]];
const SSIM_COLOURS = [[50, 10, 80], [175, 35, 70], [238, 125, 50], [253, 212, 130], [255, 255, 255]];

// For each pixel, the difference in the channel that differs most.
function differences(exact, approximate) {
  const all = new Int16Array(exact.width * exact.height);
  for (let at = 0; at < exact.data.length; at++) {
    const difference = approximate.data[at] - exact.data[at];
    if (Math.abs(difference) > Math.abs(all[at >> 2])) all[at >> 2] = difference;
  }
  return all;
}

// For each pixel, the SSIM of its window as src/arith/measure/ssim.rs defines it. NaN without a whole window.
function similarities(exact, approximate) {
  const [REACH, SIGMA, C1, C2] = [5, 1.5, (0.01 * 255) ** 2, (0.03 * 255) ** 2];
  const { width, height } = exact;
  const bell = Float64Array.from({ length: 2 * REACH + 1 }, (_, at) => Math.exp(-0.5 * ((at - REACH) / SIGMA) ** 2));
  const total = bell.reduce((sum, weight) => sum + weight);
  const weigh = (values, step) => {
    const means = new Float64Array(values.length).fill(NaN);
    for (let at = REACH * step; at < values.length - REACH * step; at++) {
      let sum = 0;
      for (let tap = 0; tap < bell.length; tap++) sum += bell[tap] * values[at + (tap - REACH) * step];
      means[at] = sum / total;
    }
    return means;
  };
  const isGrey = ({ data }) => data.every((level, at) => at % 4 === 3 || level === data[at & ~3]);
  const channels = isGrey(exact) && isGrey(approximate) ? 1 : 3;
  const all = new Float64Array(width * height);
  for (let channel = 0; channel < channels; channel++) {
    const [x, y] = [exact, approximate].map(({ data }) => all.map((_, at) => data[4 * at + channel]));
    const planes = [x, y, x.map((own, at) => own * y[at]), x.map((own, at) => own ** 2 + y[at] ** 2)];
    const [meanX, meanY, product, power] = planes.map((plane) => weigh(weigh(plane, 1), width));
    for (let at = 0; at < all.length; at++) {
      const [cross, squares] = [2 * meanX[at] * meanY[at], meanX[at] ** 2 + meanY[at] ** 2];
      all[at] += ((cross + C1) * (2 * product[at] - cross + C2)) / ((squares + C1) * (power[at] - squares + C2));
    }
  }
  return all.map((sum, at) => (at % width < REACH || at % width >= width - REACH ? NaN : sum / channels));
}

// The value that `share` of `values` do not exceed, if there are any.
const quantile = (values, share) => values.toSorted()[Math.ceil(share * values.length) - 1];

// `values` as a picture, in colours that run from `least` to `most`. NaN is transparent.
function coloured(values, width, colours, [least, most]) {
  const picture = new ImageData(width, values.length / width);
  values.forEach((value, at) => {
    if (isNaN(value)) return;
    const position = Math.min(Math.max((value - least) / (most - least), 0), 1) * (colours.length - 1);
    const below = Math.min(Math.floor(position), colours.length - 2);
    for (let channel = 0; channel < 3; channel++) {
      const [from, to] = [colours[below][channel], colours[below + 1][channel]];
      picture.data[4 * at + channel] = from + (to - from) * (position - below);
    }
    picture.data[4 * at + 3] = 255;
  });
  return picture;
}

// Both maps, with their values and the ends of their scales, and a sentence on them.
function mapsOf(exact, approximate) {
  const [difference, ssim] = [differences(exact, approximate), similarities(exact, approximate)];
  const [sizes, known] = [difference.filter(Boolean).map(Math.abs), ssim.filter((value) => !isNaN(value))];
  const reach = quantile(sizes, 0.99) ?? 1;
  const floor = Math.min(Math.floor(100 * (quantile(known, 0.01) ?? 1)) / 100, 0.99);
  const map = (values, colours, ends) => ({ values, colours, ends, picture: coloured(values, exact.width, colours, ends) });

  const share = Number(((100 * sizes.length) / difference.length).toPrecision(3));
  let summary = `${share} % of the pixels differ, by up to ${quantile(sizes, 1)} of 255.`;
  if (known.length) summary += ` The SSIM map's mean is ${(known.reduce((sum, value) => sum + value) / known.length).toFixed(4)}.`;
  return {
    maps: [map(difference, DIFFERENCE_COLOURS, [-reach, reach]), map(ssim, SSIM_COLOURS, [floor, 1])],
    summary: sizes.length ? summary : "No pixel differs.",
  };
}
