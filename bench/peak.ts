/** What one core can do from WebAssembly, whose vectors hold two doubles. OpenBLAS may use wider ones. */
import asc from "assemblyscript/asc";

/** Twelve independent sums fill the pipelines of present processors, and still fit the registers. */
const SUMS = Array.from({ length: 12 }, (_, k) => `s${k}`);

const SOURCE = `export function spin(rounds: i32, x: f64, y: f64): f64 {
  const a = f64x2.splat(x), b = f64x2.splat(y);
  let ${SUMS.map((sum, k) => `${sum} = f64x2.splat(${k})`).join(", ")};
  for (; rounds > 0; rounds--) { ${SUMS.map((sum) => `${sum} = f64x2.relaxed_madd(a, b, ${sum});`).join(" ")} }
  return ${SUMS.map((sum) => `f64x2.extract_lane(${sum}, 0)`).join(" + ")};
}`;

/** The operations in one round of `spin`. */
export const FLOPS_PER_ROUND: number = 4 * SUMS.length;

/** Builds a loop of multiply-adds that touches no memory. It returns 66 + 12·rounds·x·y. */
export async function compileSpin(): Promise<(rounds: number, x: number, y: number) => number> {
  const { error, binary } = await asc.compileString(SOURCE, { optimizeLevel: 3, enable: ["simd", "relaxed-simd"] });
  if (error) throw error;
  const { instance } = await WebAssembly.instantiate(new Uint8Array(binary!));
  return instance.exports.spin as (rounds: number, x: number, y: number) => number;
}
