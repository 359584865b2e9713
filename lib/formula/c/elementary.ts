/**
 * The elementary functions in C. The sine, cosine, exponential, logarithm and power are those of
 * `wasm/kernels/elementary.as`, operation by operation, and are explained there. Their rare arguments and all other
 * functions go to the C library, lane by lane, so no lane depends on another.
 */

const BY_LIBRARY = "cbrt expm1 log1p log2 log10 tan asin acos atan sinh cosh tanh asinh acosh atanh".split(" ");

/** A function `v_NAME` for each operation. It needs `VECTORS`. */
export const ELEMENTARY: string = `
/* What depends only on the time is the same in all lanes of an ensemble. */
#define ONCE_OR_EACH(f, a) (any((Bits) a != ((Bits) a)[0]) ? LANEWISE(f(a[l])) : all(f(a[0])))
${BY_LIBRARY.map((name) => `APART V v_${name}(V a) { return ONCE_OR_EACH(__builtin_${name}, a); }`).join("\n")}
APART V v_mod(V a, V b) { return LANEWISE(__builtin_fmod(a[l], b[l])); }
APART V v_atan2(V a, V b) { return LANEWISE(__builtin_atan2(a[l], b[l])); }
APART V v_hypot(V a, V b) { return LANEWISE(__builtin_hypot(a[l], b[l])); }

#define ROUNDER 6755399441055744.0
#define LN2 6.93147180369123816490e-01
#define LN2_REST 1.90821492927058770002e-10
#define term(c, z, p) fused(z, p, all(c))
#define line(c, z, slope) term(c, z, all(slope))

INLINE V sumError(V a, V b, V s) { return a - s + b; }
INLINE V upper(V a) { V scaled = a * 134217729; return scaled - (scaled - a); }
INLINE V productError(V a, V b, V p) {
  V a1 = upper(a), a2 = a - a1, b1 = upper(b), b2 = b - b1;
  return fused(a2, b2, fused(a2, b1, fused(a1, b2, a1 * b1 - p)));
}

APART V rareWave(V x, int quarters, Mask usual, V value) {
  return LANEWISE(usual[l] ? value[l] : quarters ? __builtin_cos(x[l]) : __builtin_sin(x[l]));
}
INLINE V wave(V x, int quarters) {
  V shifted = line(ROUNDER, x, 0.6366197723675814), n = shifted - ROUNDER;
  V a = fused(n, all(-1.57079632673412561417), x), b = n * -6.07710050630396597660e-11;
  V c = a + b, d = fused(n, all(-2.02226624879595063154e-21), sumError(a, b, c));
  V r = c + d, low = sumError(c, d, r), z = r * r, z2 = z * z, rest = line(1, z, -0.5);
  V odd = fused(z2, fused(z2, line(-2.50507602534068634195e-08, z, 1.58969099521155010221e-10),
    line(-1.98412698298579493134e-04, z, 2.75573137070700676789e-06)),
    line(-1.66666666666666324348e-01, z, 8.33333333332248946124e-03));
  V even = fused(z2, fused(z2, line(2.08757232129817482790e-09, z, -1.13596475577881948265e-11),
    line(2.48015872894767294178e-05, z, -2.75573143513906633035e-07)),
    line(4.16666666666666019037e-02, z, -1.38888888888741095749e-03));
  V sine = r + fused(r * z, odd, low * rest), cosine = rest + (z2 * even - r * low), size = v_abs(x);
  Bits quadrant = (Bits) shifted + (u64) quarters;
  V value = (V) ((Bits) choose(-(Mask) (quadrant & 1), cosine, sine) ^ quadrant >> 1 << 63);
  Mask usual = (size < 1.6e6) & (v_abs(r) > size * 1e-17);
  return any(~usual) ? rareWave(x, quarters, usual, value) : value;
}
static V v_sin(V x) { return wave(x, 0); }
static V v_cos(V x) { return wave(x, 1); }

INLINE V twoTo(V k) { return (V) ((Bits) (k + (ROUNDER + 1023)) << 52); }
INLINE V exponential(V x, V low) {
  V k = v_rint(x * 1.4426950408889634);
  V high = fused(k, all(-LN2), x), rest = fused(k, all(-LN2_REST), low), r = high + rest, z = r * r;
  V p = line(1.0 / 479001600, r, 1.0 / 6227020800);
  p = fused(z, p, line(1.0 / 3628800, r, 1.0 / 39916800));
  p = fused(z, p, line(1.0 / 40320, r, 1.0 / 362880));
  p = fused(z, p, line(1.0 / 720, r, 1.0 / 5040));
  p = fused(z, p, line(1.0 / 24, r, 1.0 / 120));
  p = fused(z, p, line(1.0 / 2, r, 1.0 / 6));
  V half = v_floor(k * 0.5);
  return (1 + (high + fused(z, p, rest))) * twoTo(half) * twoTo(k - half);
}
static V v_exp(V x) { return exponential(choose(x < -746, all(-746), choose(x > 710, all(710), x)), all(0)); }

INLINE Mask isOrdinary(V x) { return (x >= 2.2250738585072014e-308) & (x < __builtin_inf()); }
INLINE Bits biasedExponent(V x) { return ((Bits) x + 0x00095f619980c433ull) >> 52; }
INLINE V exponent(Bits biased) { return (V) (biased | (Bits) all(ROUNDER)) - (ROUNDER + 1023); }
INLINE V mantissa(V x, Bits biased) { return (V) ((Bits) x - ((biased - 1023) << 52)); }
INLINE V logTail(V z) {
  V z2 = z * z, p = term(2.0 / 21, z, line(2.0 / 23, z, 2.0 / 25));
  p = fused(z2, p, line(2.0 / 17, z, 2.0 / 19));
  p = fused(z2, p, line(2.0 / 13, z, 2.0 / 15));
  p = fused(z2, p, line(2.0 / 9, z, 2.0 / 11));
  return fused(z2, p, line(2.0 / 5, z, 2.0 / 7));
}

APART V rareLog(V x, Mask usual, V value) { return LANEWISE(usual[l] ? value[l] : __builtin_log(x[l])); }
static V v_log(V x) {
  Bits biased = biasedExponent(x);
  V k = exponent(biased), f = mantissa(x, biased) - 1, s = f / (f + 2), z = s * s, half = 0.5 * (f * f);
  V small = fused(s, fused(z, term(2.0 / 3, z, logTail(z)), half), k * LN2_REST);
  V value = fused(k, all(LN2), f - (half - small));
  Mask usual = isOrdinary(x);
  return any(~usual) ? rareLog(x, usual, value) : value;
}

/* Unlike C, JavaScript gives NaN for 1 or -1 to a power that is not finite. */
APART V rarePow(V x, V y, Mask usual, V value) {
  return choose((v_abs(x) == 1) & (y - y != 0), y - y, LANEWISE(usual[l] ? value[l] : __builtin_pow(x[l], y[l])));
}
static V v_pow(V x, V y) {
  Bits biased = biasedExponent(x);
  V k = exponent(biased), f = mantissa(x, biased) - 1, d = 2 + f, s = f / d, back = s * d;
  V sLow = (f - back - productError(s, d, back) - s * sumError(all(2), f, d)) / d;
  V z = s * s, cube = z * s, cubeLow = fused(productError(s, s, z), s, productError(z, s, cube));
  V share = all(2.0 / 3), third = cube * share;
  V thirdLow = fused(cube, all(3.700743415417188e-17), fused(cubeLow, share, productError(cube, share, third)));
  V small = fused(cube * z, logTail(z), fused(sLow, term(2, z, line(2, z, 2)), thirdLow)) + k * LN2_REST;
  V twice = s + s, series = twice + third, whole = k * LN2, sum = whole + series;
  V sumLow = sumError(whole, series, sum) + sumError(twice, third, series) + small, ln = sum + sumLow;
  V product = y * ln, productLow = fused(y, sumError(sum, sumLow, ln), productError(y, ln, product));
  V value = exponential(product, productLow);
  Mask usual = isOrdinary(x) & (v_abs(product) < 700) & (v_abs(y) < 1e290);
  return any(~usual) ? rarePow(x, y, usual, value) : value;
}
`;
