// @ts-nocheck: tests are untyped
import { normalAt, randomSource, streamKey, uniformAt } from "../../lib/numeric/random/random.ts";
import { normalCdf } from "../../lib/numeric/random/statistics.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { assertLaw, assertMean, assertNormal } from "../support/laws.ts";

const draw = (length, next) => new Float64Array(length).map((_, i) => next(i));

Deno.test("randomSource() repeats itself for one seed and stream only", () => {
  const first = (...key) => draw(4, randomSource(...key).uniform).join();
  assertEquals(first(7), first(7, 0));
  assertEquals(new Set([first(0), first(1), first(-1), first(0, 1), first(1, 1), first(2 ** 32)]).size, 6);
  assertThrows(() => randomSource(0.5), RangeError, "seed is 0.5");
});

Deno.test("randomSource() gives uniform and normal numbers", () => {
  const { uniform, normal } = randomSource(1);
  assertLaw(draw(1e5, uniform), (x) => x);
  const sample = draw(1e5, normal);
  assertNormal(sample, 1);
  [0, 1, 0, 3, 0, 15].forEach((moment, k) => assertMean(sample.map((x) => x ** (k + 1)), moment, `x^${k + 1}`));
});

Deno.test("normalAt() fills the wedges and the tail of its ziggurat rightly", () => {
  const n = 2e7, bins = 48, counts = new Float64Array(bins), key = streamKey(2, 0);
  for (let i = 0; i < n; i++) counts[Math.min(bins - 1, Math.floor(10 * Math.abs(normalAt(key, i))))]++;
  counts.forEach((count, k) => {
    const expected = 2 * n * (normalCdf(-k / 10) - (k === bins - 1 ? 0 : normalCdf(-(k + 1) / 10)));
    assertClose(count, expected, 4 * Math.sqrt(expected), `bin ${k}`);
  });
});

Deno.test("uniformAt() is independent between neighbouring seeds, streams, counters and channels", () => {
  const at = (seed, stream, counter, channel) => uniformAt(streamKey(seed, stream), counter, channel);
  const neighbours = {
    seeds: (i) => [at(i, 0, 0, 0), at(i + 1, 0, 0, 0)],
    streams: (i) => [at(0, i, 0, 0), at(0, i + 1, 0, 0)],
    exchanged: (i) => [at(i + 1, 0, 0, 0), at(0, i + 1, 0, 0)],
    counters: (i) => [at(0, 0, i, 0), at(0, 0, i + 1, 0)],
    halves: (i) => [at(0, 0, 2 * i + 1, 0), at(0, 0, i + 0.5, 0)],
    channels: (i) => [at(0, 0, i, 0), at(0, 0, i, 1)],
  };
  for (const [name, pair] of Object.entries(neighbours)) {
    const cells = new Float64Array(1024), each = 100;
    for (let i = 0; i < 1024 * each; i++) {
      const [u, v] = pair(i);
      cells[32 * Math.floor(32 * u) + Math.floor(32 * v)]++;
    }
    const chiSquare = cells.reduce((sum, count) => sum + (count - each) ** 2 / each, 0);
    assert(Math.abs(chiSquare - 1023) < 4 * Math.sqrt(2046), `${name}: χ² is ${chiSquare}`);
  }
});
