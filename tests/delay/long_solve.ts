// @ts-nocheck: tests are untyped
/** Prints how many bytes a solve with `saveAt` gains between delay interval 2,000 and 20,000. Needs V8's `gc`. */
import { delayMagnus, delayOde, solve } from "@lieflow/lieflow";
import { heapBuffer } from "../../lib/wasm/heap.ts";

function bytesInUse() {
  globalThis.gc();
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external + heapBuffer().byteLength;
}

const problem = delayOde({ A: 0, B: -Math.PI / 2, delay: 1, history: 1, span: [0, 20_000] });
const gains = [{}, { method: delayMagnus({ nodes: 10 }), steps: 100_000 }].map((options) => {
  const { y } = solve(problem, { ...options, saveAt: [2000, 20_000], observe: bytesInUse });
  return y.data[1] - y.data[0];
});
console.log(JSON.stringify(gains));
