// @ts-nocheck: tests are untyped
import { fastCos, fastSin } from "../../lib/numeric/random/fast_trig.ts";
import { assert, assertEquals } from "../support/assert.ts";
import { seeded } from "../support/random.ts";

Deno.test("fastSin() and fastCos() agree with Math, also beside their zeros and for huge arguments", () => {
  const random = seeded(1);
  for (let k = 0; k < 1e5; k++) {
    for (const x of [4 * random(), random() * 10 ** (20 * random()), k * Math.PI / 2]) {
      for (const [ours, exact] of [[fastSin(x), Math.sin(x)], [fastCos(x), Math.cos(x)]]) {
        const allowed = 1e-15 * (Math.abs(x) < 100 ? Math.abs(exact) : 1);
        if (!(Math.abs(ours - exact) <= allowed)) assert(false, `${ours} against ${exact} at ${x}`);
      }
    }
  }
  assertEquals([fastSin(0), fastCos(0), fastSin(NaN), fastCos(Infinity)], [0, 1, NaN, NaN]);
});
