// @ts-nocheck: tests are untyped
import { sphericalBessel } from "@lieflow/lieflow/quantum";
import { assertClose } from "../support/assert.ts";

Deno.test("sphericalBessel() tends to its values at the origin, also where nₗ overflows", () => {
  for (const x of [1e-20, 1e-120, 1e-300]) {
    assertClose(sphericalBessel(0, x).j, 1, 1e-15);
    assertClose(sphericalBessel(1, x).dj, 1 / 3, 1e-15);
  }
});
