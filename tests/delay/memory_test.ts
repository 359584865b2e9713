// @ts-nocheck: tests are untyped
import { assert } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

Deno.test(
  "solve() with saveAt holds no more memory after many delay intervals",
  { ignore: !permitted("run", "read") },
  () => {
    const args = ["run", "--v8-flags=--expose-gc", import.meta.resolve("./long_solve.ts")];
    const { stdout, stderr, success } = new Deno.Command(Deno.execPath(), { args }).outputSync();
    assert(success, new TextDecoder().decode(stderr));
    // Keeping each step would cost several megabytes. The engine's own memory moves by up to 700 kB.
    const gains = JSON.parse(new TextDecoder().decode(stdout));
    assert(gains.every((bytes) => bytes < 1_000_000), `the solves gained ${gains} bytes`);
  },
);
