// @ts-nocheck: tests are untyped
import { jumpTimes } from "../../lib/formula/graph/jump_times.ts";
import { switchesOf } from "../../lib/formula/graph/switches.ts";
import { assert, assertClose, assertEquals, assertThrows } from "../support/assert.ts";
import { native, read, run } from "./support.ts";

Deno.test("switchesOf() gives pieces that hold just while their margins are not negative, and go on smoothly", () => {
  const terms =
    "x < 0.3; x >= t; Math.min(x, t); Math.max(t, x); Math.abs(x); Math.sign(x); Math.floor(x); Math.ceil(x); " +
    "Math.round(x); Math.trunc(x); x % 0.7; Math.atan2(x, -1)";
  for (const term of terms.split(";")) {
    const fn = new Function(`return (t, [x]) => ${term}`)(),
      { modes, frozen, margins } = switchesOf(read(fn, [0, [0]]));
    const points = Array.from({ length: 40 }, (_, i) => -2.013 + i / 10);
    for (const from of points) {
      const m = run(modes, 0.5, from, []), value = (x) => run(frozen, 0.5, x, [], m)[0];
      assertClose(value(from), native(fn, [0.5, [from]])[0], 1e-14, term);
      assertClose(value(from - 0.1) + value(from + 0.1), 2 * value(from), 0.01, term);
      for (const x of points) {
        assertEquals(run(margins, 0.5, x, [], m).every((g) => g >= 0), run(modes, 0.5, x, [])[0] === m[0], term);
      }
    }
  }
});

Deno.test("switchesOf() tells time from state, and leaves out what cannot change by itself", () => {
  const fn = (t, [x], { a }) => [t < a ? Math.abs(x) : 0, Math.floor(t) > 2, Math.max(a, 1)];
  const { list, modes, margins } = switchesOf(read(fn, [0, [0]], { a: 1 }));
  assertEquals(list.map(({ kind, timeOnly }) => [kind, timeOnly]), [["lt", true], ["abs", false], ["floor", true]]);
  assertEquals(run(margins, 1.5, -3, 1, run(modes, 1.5, 3, 1)), [0.5, 1, 0.5, 0.5]);
  assertEquals(switchesOf(read((t, [x], { a }) => a > 0 ? x : t, [0, [0]], { a: 1 })), undefined);
});

const jumps = (fn, from, to) => jumpTimes(read(fn, [0], { w: 1 }), [1e-9], from, to);

Deno.test("jumpTimes() finds pulses however short they are", () => {
  assertEquals(jumps((t) => t > 0 && t <= 1 || t >= 2.5 ? 1 : 0, 10, -1), [0, 1, 2.5]);
  assertClose(jumps((t, { w }) => Math.abs(t - 7) < w, 0, 1000), [7 - 1e-9, 7, 7 + 1e-9], 1e-14);
  assertClose(jumps((t, { w }) => Math.exp(-(((t - 3) / w) ** 2)) > 1 / Math.E, 0, 1000), [3 - 1e-9, 3 + 1e-9], 1e-14);
  assertClose(jumps((t, { w }) => t % 2 < w, 1, 5), [2, 2 + 1e-9, 4, 4 + 1e-9], 1e-14);
  const half = Math.acos(0.9999);
  assertClose(jumps((t) => Math.cos(t) > 0.9999, 1, 7), [2 * Math.PI - half, 2 * Math.PI + half], 1e-13);
  assertClose(jumps((t) => Math.sqrt(t - 1) > 2, 0, 9), [5], 1e-14);
});

Deno.test("jumpTimes() finds every edge of a square wave while it is on", () => {
  const times = jumps((t) => t < 1000.25 ? Math.sign(Math.sin(2 * Math.PI * t)) : 0, 0, 2 ** 30);
  assertClose(times, [...Array.from({ length: 2000 }, (_, i) => (i + 1) / 2), 1000.25], 1e-12);
});

Deno.test("jumpTimes() ends where a function grazes zero, and refuses a flood", () => {
  assert(jumps((t) => Math.abs(t * t - 2 * t + 1), 0, 3).every((t) => Math.abs(t - 1) < 1e-7));
  assertThrows(() => jumps((t) => Math.floor(t), 0, 1e12), RangeError, "switches more than");
});
