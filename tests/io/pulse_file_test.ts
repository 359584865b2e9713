// @ts-nocheck: tests are untyped
import { Buffer } from "node:buffer";
import { hermiteSpline, steppedPulse } from "@lieflow/lieflow/control";
import { loadPulse, savePulse, writePulseCsv } from "@lieflow/lieflow/io";
import { csvCell } from "../../lib/io/csv_writer.ts";
import { randomSplineData } from "../control/support.ts";
import { assert, assertClose, assertEquals, assertRejects } from "../support/assert.ts";
import { seeded } from "../support/random.ts";
import { testWithFile } from "./support.ts";

/** It holds t⁵ on [0, 2]. */
const FIXTURE = new URL("fixtures/pulse_v1.json", import.meta.url);
/** It holds t³ on [0, 2], and two steps. */
const SECOND = new URL("fixtures/pulse_v2.json", import.meta.url);
const ramp = hermiteSpline({ durations: [0.3], values: [0, -3] });

testWithFile("loadPulse() opens version 1, and savePulse() writes the same text", async (path) => {
  const record = await loadPulse(FIXTURE), text = await Deno.readTextFile(FIXTURE);
  assertClose([record.pulse.at(1.2), record.theta, record.cost], [1.2 ** 5, 0.25, 3.8e-7], 1e-14);
  await savePulse(path, record);
  assertEquals(await Deno.readTextFile(path), text);
  for (const encoding of ["utf8", "utf16le"]) {
    await Deno.writeFile(path, Buffer.from("\ufeff" + text.replaceAll("\n", "\r\n"), encoding));
    assertEquals((await loadPulse(path)).pulse.values, record.pulse.values);
  }
});

testWithFile("loadPulse() opens version 2, and savePulse() writes the same text", async (path) => {
  const record = await loadPulse(SECOND);
  assertClose([...record.pulses.map(({ at }) => at(1.2)), record.cost], [1.2 ** 3, -3, 3.8e-7], 1e-14);
  await savePulse(path, record);
  assertEquals(await Deno.readTextFile(path), await Deno.readTextFile(SECOND));
});

testWithFile("savePulse() saves the pulse that has been put into a record of one drive", async (path) => {
  await savePulse(path, { ...await loadPulse(FIXTURE), pulse: ramp });
  assertEquals((await loadPulse(path)).pulse.values, ramp.values);
});

testWithFile("writePulseCsv() has a column for each drive, and a row for each tick of a clock", async (path) => {
  const read = async () => (await Deno.readTextFile(path)).trimEnd().split("\n");
  await writePulseCsv(path, await loadPulse(SECOND), { dt: 1 });
  assertClose((await read()).slice(1).map((line) => line.split(",").map(Number)), [[0, 0, 0.25], [1, 1, -3], [
    2,
    8,
    -3,
  ]], 1e-14);
  const ticks = Array.from({ length: 300 }, (_, k) => k), steps = steppedPulse({ durations: 0.1, values: ticks });
  for (const options of [{}, { dt: 0.1 }]) {
    await writePulseCsv(path, [steps, steps], options);
    const [header, ...rows] = await read();
    assertEquals([header, rows.map((row) => Number(row.split(",")[2]))], ["time,value0,value1", ticks]);
  }
  await assertRejects(() => writePulseCsv(path, [steps, steps], { names: ["t", "I"] }), TypeError, "3 strings");
});

testWithFile("a pulse of any class comes back to the last bit", async (path) => {
  for (const smoothness of [0, 1, 5]) {
    const pulse = hermiteSpline(randomSplineData(seeded(smoothness), 30, smoothness));
    await savePulse(path, pulse);
    const record = await loadPulse(path);
    assertEquals([Object.keys(record), record.pulse.toJSON()], [["pulse", "pulses"], pulse.toJSON()]);
  }
});

testWithFile("loadPulse() names the file and what is wrong with it", async (path) => {
  const text = await Deno.readTextFile(FIXTURE), second = await Deno.readTextFile(SECOND);
  const cases = [
    [text.slice(0, 90), SyntaxError, "damaged"],
    ["", SyntaxError, "damaged"],
    ["null", TypeError, '"format" is undefined'],
    [text.replace('"version": 1', '"version": 3, "news": 1'), RangeError, "version 3, but this Lieflow reads up to 2"],
    [text.replace('"version": 1', '"version": 2'), TypeError, 'no list "pulses"'],
    [second.replace("0.25, ", ""), TypeError, "load pulse 1 in"],
    [second.replace("[1, 1]", "[1, 2]"), RangeError, "lasts 3"],
    [text.replace('"version": 1,', ""), TypeError, '"version" is undefined'],
    [text.replace(/"slopes".*\n/, ""), TypeError, 'no list "slopes"'],
    [text.replace("0.03125, ", ""), TypeError, "values has length 2"],
    [text.replace("0.03125", "null"), TypeError, "values[1] is null"],
    [text.replace("0.5,", "-0.5,"), RangeError, "durations[0] is -0.5"],
    [text.replace("0.25", "1e999"), RangeError, "theta is Infinity"],
  ];
  for (const [contents, type, reason] of cases) {
    await Deno.writeTextFile(path, contents);
    assert((await assertRejects(() => loadPulse(path), type, reason)).message.includes(path));
  }
});

testWithFile("writePulseCsv() samples by count or by clock, and keeps headers as text", async (path) => {
  const read = async () => (await Deno.readTextFile(path)).trimEnd().split("\n");
  const numbers = (lines) => lines.slice(1).map((line) => line.split(",").map(Number));
  await writePulseCsv(path, ramp, { dt: 0.1, names: ["=1+1", 'a"b'] });
  assertEquals((await read())[0], `'=1+1,"a""b"`);
  assertClose(numbers(await read()), [[0, 0], [0.1, -1], [0.2, -2], [0.3, -3]], 1e-15);
  await writePulseCsv(path, { pulse: ramp }, { samples: 10001 });
  assertClose(numbers(await read()), Array.from({ length: 10001 }, (_, k) => [3e-5 * k, -3e-4 * k]), 2e-15);
  await assertRejects(() => writePulseCsv(path, ramp, { dt: 1e-12 }), RangeError, "the number of samples");
  await assertRejects(() => writePulseCsv(path, ramp, { dt: 1 }), RangeError, "dt is 1, but the pulse lasts only 0.3");
  await assertRejects(() => writePulseCsv(path, ramp, { dt: 0.1, samples: 3 }), TypeError, "not both");
  assertEquals((await read()).length, 10002);
});

Deno.test("csvCell() disarms formulas and separators, and leaves numbers exact", () => {
  const cells = ["@A1", " +1", "-x", "a;=b", "a\nb", "#a", "Ω (MHz)", -1.5, -0, 0.1 + 0.2];
  const expected = ["'@A1", "' +1", "'-x", '"a;=b"', '"a\nb"', '"#a"', "Ω (MHz)", "-1.5", "-0", "0.30000000000000004"];
  assertEquals(cells.map(csvCell), expected);
});
