// @ts-nocheck: tests are untyped
import { ROOT } from "../kernel/support.ts";
import { ignore, run } from "./project.ts";

/** Every kernel is checked as it loads. These run the kernels' multiply-adds, and those that formulas are compiled to. */
const FILES = ["linalg/fft", "linalg/pointwise", "linalg/tiers", "linalg/sparse_lu", "formula/emit", "ode/taylor"];

Deno.test("the kernels and compiled formulas pass their tests without relaxed SIMD", { ignore }, async () => {
  const flags = ["-A", "--no-check", "--preload", "tests/system/no_relaxed_simd.ts"];
  await run("deno", ["test", ...flags, ...FILES.map((name) => `tests/${name}_test.ts`)], { cwd: ROOT });
});
