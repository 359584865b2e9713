// Dense products, exponentials and linear combinations.

export { exponential } from "./_exponential";
export { product } from "./_product";

/** Not fused, so that a combination has the same bits here as in JavaScript. */
@inline function plus(sum: v128, weight: v128, x: v128): v128 { return f64x2.add(sum, f64x2.mul(weight, x)); }

/** out = Σ weight·array over the `terms` rows of `table`, each a weight and an address as two doubles. */
export function combine(out: usize, length: usize, table: usize, terms: usize): void {
  const end = table + 16 * terms, bytes: usize = 8 * length;
  for (let row = table; row < end; row += 16) store<usize>(row, <usize> load<f64>(row, 8), 8);
  let p: usize = 0;
  for (; p + 128 <= bytes; p += 128) {
    let s0 = f64x2(0, 0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
    for (let row = table; row < end; row += 16) {
      const w = v128.load64_splat(row), x = load<usize>(row, 8) + p;
      s0 = plus(s0, w, v128.load(x)); s1 = plus(s1, w, v128.load(x, 16));
      s2 = plus(s2, w, v128.load(x, 32)); s3 = plus(s3, w, v128.load(x, 48));
      s4 = plus(s4, w, v128.load(x, 64)); s5 = plus(s5, w, v128.load(x, 80));
      s6 = plus(s6, w, v128.load(x, 96)); s7 = plus(s7, w, v128.load(x, 112));
    }
    const to = out + p;
    v128.store(to, s0); v128.store(to, s1, 16); v128.store(to, s2, 32); v128.store(to, s3, 48);
    v128.store(to, s4, 64); v128.store(to, s5, 80); v128.store(to, s6, 96); v128.store(to, s7, 112);
  }
  for (; p + 32 <= bytes; p += 32) {
    let s0 = f64x2(0, 0), s1 = s0;
    for (let row = table; row < end; row += 16) {
      const w = v128.load64_splat(row), x = load<usize>(row, 8) + p;
      s0 = plus(s0, w, v128.load(x)); s1 = plus(s1, w, v128.load(x, 16));
    }
    v128.store(out + p, s0); v128.store(out + p, s1, 16);
  }
  for (; p < bytes; p += 8) {
    let sum: f64 = 0;
    for (let row = table; row < end; row += 16) sum += load<f64>(row) * load<f64>(load<usize>(row, 8) + p);
    store<f64>(out + p, sum);
  }
}
