// @ts-nocheck: tests are untyped
/** Reads a figure back as a person would: positions are turned into values through the labelled ticks. */
import { Buffer } from "node:buffer";
import { inflateSync } from "node:zlib";

const BLUE = "#0072b2";
const ENTITIES = { lt: "<", gt: ">", amp: "&" };

export function texts(svg) {
  return [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) =>
    text.replace(/&(#?)(\w+);/g, (_, hash, name) => hash ? String.fromCharCode(name) : ENTITIES[name])
  );
}

/** The points of each connected part of the lines of one colour, in pixels. */
export function pixelRuns(svg, color = BLUE) {
  const paths = [...svg.matchAll(new RegExp(`<path d="([^"]*)" fill="none" stroke="${color}"`, "g"))];
  return paths.flatMap(([, d]) => d.split("M").slice(1)).map((run) => {
    const numbers = run.match(/-?[\d.]+/g).map(Number), points = [numbers.slice(0, 2)];
    for (let k = 2; k < numbers.length; k += 2) points.push(points.at(-1).map((value, i) => value + numbers[k + i]));
    return points;
  });
}

function tickValue(label) {
  const plain = label.replaceAll("−", "-").replace(/^10([⁻⁰¹²³⁴-⁹]+)/, (_, power) => `1e${power.normalize("NFKD")}`);
  return Number(plain.replace("−", "-"));
}

/** The same in the units of the axes of a figure with one panel. */
export function runs(svg, { color = BLUE, log = false } = {}) {
  const [, width, height, content] = svg.match(/<svg width="(\d+)" height="(\d+)"[^>]*>(.*?)<\/svg>/);
  const [toX, toY] = ["middle", "end"].map((anchor, axis) => {
    const pattern = new RegExp(
      `<text text-anchor="${anchor}" transform="translate\\(([^,]*),([^)]*)\\)" font-size="11px"[^>]*>(.*?)<`,
      "g",
    );
    // Labels beside the vertical axis have their baseline 3 pixels below the tick.
    const ticks = [...svg.matchAll(pattern)].map((
      m,
    ) => [m[1 + axis] - 3 * axis, (log ? Math.log : Number)(tickValue(m[3]))]);
    const [[p, a], [q, b]] = [ticks[0], ticks.at(-1)];
    return (pixel) => (log ? Math.exp : Number)(a + (b - a) * (pixel - p) / (q - p));
  });
  const lines = pixelRuns(content, color).map((run) => run.map(([x, y]) => [toX(x), toY(y)]));
  return Object.assign(lines, { width: Number(width), height: Number(height) });
}

/** The first embedded image: `level(u, v)` is its colour from 0 to 1, or NaN if blank, with (0, 0) at the bottom left. */
export function image(svg, index = 0) {
  const file = Buffer.from([...svg.matchAll(/base64,([^"]*)/g)][index][1], "base64");
  const width = file.readUInt32BE(16), height = file.readUInt32BE(20), at = file.indexOf("IDAT");
  const rows = inflateSync(file.subarray(at + 4, at + 4 + file.readUInt32BE(at - 4)));
  const top = file.readUInt32BE(file.indexOf("PLTE") - 4) / 3 - 2;
  const level = (u, v) =>
    ((rows[Math.floor((1 - v) * height) * (width + 1) + 1 + Math.floor(u * width)] || NaN) - 1) / top;
  return { level, highest: (rows.reduce((a, b) => Math.max(a, b)) - 1) / top };
}
