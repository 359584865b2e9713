// @ts-nocheck: tests are untyped
/** Saved figures, read back by decoders that did not write them. */
import { Buffer } from "node:buffer";
import { crc32, inflateSync } from "node:zlib";
import { linspace } from "../../lib/array/mod.ts";
import { animate, heatMap, linePlot, panels, spherePlot, tex } from "../../lib/plot/mod.ts";
import { assert, assertClose, assertEquals, assertRejects, assertThrows } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";
import { drawn, pixelRuns, runs, texts } from "./read_svg.ts";

const ignore = !permitted("read", "write");
const LINE = { x: [0, 1], y: [0, 1] };

/** The file that `save` writes. */
async function saved(figure, extension, options?) {
  const path = await Deno.makeTempFile({ suffix: extension });
  try {
    await figure.save(path, options);
    return Buffer.from(await Deno.readFile(path));
  } finally {
    await Deno.remove(path);
  }
}

/** The chunks of a PNG by their type, after checking their sums. */
function chunks(file) {
  const found = {};
  for (let at = 8, length; at < file.length; at += length + 12) {
    length = file.readUInt32BE(at);
    assertEquals(crc32(file.subarray(at + 4, at + 8 + length)), file.readUInt32BE(at + 8 + length));
    found[file.toString("latin1", at + 4, at + 8)] = file.subarray(at + 8, at + 8 + length);
  }
  return found;
}

Deno.test("toSvg() fills the size that is asked for, with text of the size that is asked for", async () => {
  const round = linePlot(LINE, { equalAxes: true }), both = panels([heatMap([[1, 2]]), spherePlot({ y: [1, 0, 0] })]);
  for (const figure of [linePlot({ ...LINE, label: "a" }, { title: "b" }), round, both]) {
    const svg = await figure.toSvg({ width: "5in", height: "63.5mm", fontSize: 6 });
    const [width, height, across, font] = svg.match(
      /width="(.*?)" height="(.*?)" viewBox="0 0 (\S*).*?font-size="(.*?)"/,
    )
      .slice(1).map(Number);
    assertClose([width, height, font * width / across], [480, 240, 8], 0.01);
  }
  const [narrow, wide] = await Promise.all(
    [300, 900].map(async (width) => runs(await linePlot(LINE).toSvg({ width }))),
  );
  assertClose(wide.width - narrow.width, 600, 12);
  await assertRejects(() => both.toSvg({ width: "30mm", fontSize: 12 }), RangeError, "smaller fontSize");
  await assertRejects(() => both.toSvg({ width: "3 feet" }), TypeError, '"86mm"');
});

Deno.test("save() writes a PNG of the given size and resolution", { ignore }, async () => {
  for (
    const [options, expected] of [[{ width: "2in", height: "1.5in", dpi: 254 }, [508, 381, 1e4]], [{
      width: 320,
      height: 200,
    }, [320, 200, 3780]]]
  ) {
    const { IHDR, pHYs } = chunks(await saved(linePlot(LINE), ".PNG", options));
    assertEquals([IHDR.readUInt32BE(0), IHDR.readUInt32BE(4), pHYs.readUInt32BE(0)], expected);
  }
  await assertRejects(() => saved(linePlot(LINE, { title: "波" }), ".png"), RangeError, '"波"');
});

Deno.test("save() writes a PDF of lines and text that carries its font, the same each time", { ignore }, async () => {
  const figure = linePlot(LINE, { xLabel: "‖ψ‖² ≤ ∫⟨σₓ⟩", yLabel: tex("\\sqrt{q_2}") });
  const file = await saved(figure, ".pdf", { width: "4in", height: "3in" }), text = file.toString("latin1");
  assert(text.includes("/MediaBox [0 0 288 216]") && text.includes("/FontFile3") && !text.includes("/Subtype /Image"));
  const streams = [...text.matchAll(/stream\n(.*?)\nendstream/gs)].map(([, body]) =>
    inflateSync(Buffer.from(body, "latin1"))
  );
  for (const code of ["<03c8>", "<2264>", "<222b>", "<2093>"]) assert(streams.join().includes(code), code);
  assertEquals(await saved(figure, ".pdf", { width: "4in", height: "3in" }), file);
});

Deno.test("tex() is typeset wherever a label stands, and a plain string is not", async () => {
  const q = tex("q_2"), solution = { t: [0, 1], y: { re: [0, 1], im: [1, 0] } };
  const svg = await drawn(panels([
    heatMap([[0, 1]], { title: q, xLabel: q, yLabel: "$q_2$", colorLabel: q }),
    linePlot(solution, { labels: [q], part: undefined }),
  ]));
  assertEquals(svg.match(/aria-label="q_2"/g).length, 5);
  assertEquals(texts(svg).filter((text) => /q|Re|Im/.test(text)), ["$q_2$", "Re", "Im"]);
  for (const source of ["\\nosuch", "\\href{a}{b}", "\\mmlToken{mi}[href=a]{x}", "x^"]) {
    await assertRejects(() => linePlot(LINE, { title: tex(source) }).toSvg(), SyntaxError, source);
  }
  assertThrows(() => tex("\theta"), RangeError, "Double each backslash");
});

Deno.test("users' text stays text in a live figure", { ignore }, async () => {
  const text = `</script><img src=x onerror='a' "b">`;
  const figure = linePlot({ ...LINE, label: tex(`\\text{${text}}`) }, { title: text, xLabel: text });
  const cell = (await figure[Symbol.for("Jupyter.display")]())["text/html"];
  for (const html of [cell, String(await saved(figure, ".html"))]) {
    assertEquals([/<img/g, /<\/script/g].map((tag) => html.match(tag).length), [1, 1]);
    const source = decodeURIComponent(html.match(/<img src="data:[^,]*,([^"]*)" alt="[^"<]*" style/)[1]);
    assertEquals(texts(source).filter((each) => each === text).length, 2);
    assert(!source.includes("<img"));
  }
});

Deno.test("heatMap() shows each of 1500 stripes at a resolution that has room for them", async () => {
  const svg = await heatMap(Array.from({ length: 1500 }, (_, k) => [k % 2])).toSvg({ dpi: 300 });
  const { IHDR, IDAT } = chunks(Buffer.from(svg.match(/base64,([^"]*)/)[1], "base64"));
  const row = inflateSync(IDAT).subarray(1, 1 + IHDR.readUInt32BE(0));
  assertEquals(row.filter((level, k) => level !== row[k - 1]).length, 1500);
});

Deno.test("panels() gives a label one colour, and leaves chosen colours alone", async () => {
  const plot = (...series) =>
    linePlot(series.map(([label, height, color]) => ({ x: [0, 1], y: [height, height], label, color })), {
      yRange: [0, 9],
    });
  const svg = await drawn(
    panels([plot(["a", 1], ["b", 2]), plot(["b", 2], [undefined, 4], ["c", 3]), plot(["c", 3, 0])]),
  );
  const lines = svg.split('class="panel"').slice(1).map((part) =>
    [...part.split("</svg>")[0].matchAll(/stroke="(#\w+)"/g)].map(([, color]) => color)
  );
  const [[a, b], [secondB, unnamed, c], [chosenC]] = lines;
  assertEquals([secondB, c, chosenC], [b, "#0072b2", "#0072b2"]);
  assertEquals([new Set([a, b, c]).size, new Set([b, c, unnamed]).size], [3, 3]);
});

Deno.test("spherePlot() puts a mixed state inside the ball", async () => {
  // ρ = (1 + 0.3σx + 0.4σy − 0.5σz)/2, seen from +x and then from +y.
  const rho = { re: [[[0.25, 0.15], [0.15, 0.75]]], im: [[[0, -0.2], [0.2, 0]]] };
  const alone = { re: rho.re[0], im: rho.im[0] };
  for (const [y, azimuth, expected] of [[rho, 0, [0.4, -0.5]], [alone, 90, [-0.3, -0.5]]]) {
    const svg = await drawn(spherePlot({ y }, { azimuth, elevation: 0 }));
    const [centre, radius] = svg.match(/<circle cx="(.*?)".*? r="(.*?)"/).slice(1).map(Number),
      [[[u, v]]] = pixelRuns(svg);
    assertClose([(u - centre) / radius, (centre - v) / radius], expected, 0.005);
  }
});

Deno.test("animate() writes a loop whose frames last as long as their steps", { ignore }, async () => {
  const x = linspace(0, 6, 8), t = [0, 1, 4], size = { width: 220, height: 160 };
  const delays = (file) =>
    [...file.toString("latin1").matchAll(/!\xf9.{2}(..).\0[,!]/gs)].map(([, delay]) =>
      Buffer.from(delay, "latin1").readUInt16LE()
    );
  const wave = animate({ t, y: t.map((s) => x.map((a) => Math.sin(a - s))) }, { x, duration: 0.7 });
  const file = await saved(wave, ".gif", size);
  assertEquals([file.toString("latin1", 0, 6), file.readUInt16LE(6), file.readUInt16LE(8)], ["GIF89a", 220, 160]);
  assertEquals(delays(file), [10, 30, 30]);
  const at = (s) => [Math.cos(s), Math.sin(s), 0], spin = { t: [0, 3], y: [at(0), at(3)], continuous: true, at };
  const shown = await animate(spin, { frames: 4, duration: 1, width: 100 })[Symbol.for("Jupyter.display")]();
  assertEquals(delays(Buffer.from(shown["image/gif"], "base64")), [25, 25, 25, 25]);
  await assertRejects(() => wave.save("wave.mp4"), TypeError, "must end in .gif");
  assertThrows(() => animate(spin, { x: [0, 1], azimuth: 3 }), TypeError, "is for a sphere");
});

Deno.test("animate() colours its curves by colorOrder", { ignore }, async () => {
  const gif = async (color, colorOrder) => {
    const curves = [{ x: [0, 1], y: [1, 0], label: "exact", color }];
    return await saved(
      animate({ t: [0, 1], y: [[0, 1], [1, 1]] }, { curves, colorOrder, width: 60, height: 40 }),
      ".gif",
    );
  };
  assert((await gif(undefined, ["a", "b", "exact"])).equals(await gif(2)));
});
