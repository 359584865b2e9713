/**
 * C for vectors as wide as the processor's, in the dialect of GCC and Clang. It includes no header, since reading
 * those takes longer than compiling a formula. The source must define `LANES` first.
 */

/** The doubles in a vector, given a compiler's predefined macros. */
export function lanesOf(macros: string): number {
  const has = (...names: string[]) => names.every((name) => macros.includes(`#define __${name}__ `));
  return has("AVX512F", "AVX512DQ") ? 8 : has("AVX2", "FMA") ? 4 : 2;
}

/** The types, and the operations that C has no sign for. They mean what `graph/operations.ts` says. */
export const VECTORS: string = String.raw`
typedef unsigned long long u64;
typedef double V __attribute__((vector_size(8 * LANES), aligned(8)));
typedef long long Mask __attribute__((vector_size(8 * LANES), aligned(8)));
typedef u64 Bits __attribute__((vector_size(8 * LANES), aligned(8)));
typedef double Pair __attribute__((vector_size(16), aligned(8)));

#define INLINE static inline __attribute__((always_inline))
#define APART static __attribute__((noinline, unused))
#define EACH(l) for (int l = 0; l < LANES; l++)
#define EACH_PAIR(p) _Pragma("GCC unroll 4") for (int p = 0; p < LANES / 2; p++)
#define LANEWISE(value) ({ V result; EACH(l) result[l] = (value); result; })
#define all(x) ((double) (x) - (V) {0})
#define SIGN_BIT 0x8000000000000000ull

#if LANES == 8 && !defined(__clang__)
#define fused(a, b, c) __builtin_ia32_vfmaddpd512_mask(a, b, c, -1, 4)
#elif LANES == 4 && !defined(__clang__)
#define fused(a, b, c) __builtin_ia32_vfmaddpd256(a, b, c)
#elif defined(__FMA__) || defined(__aarch64__)
INLINE V fused(V a, V b, V c) { return LANEWISE(__builtin_fma(a[l], b[l], c[l])); }
#else
#define fused(a, b, c) ((a) * (b) + (c))
#endif

/* any() has a bit for each lane of a mask that is set. */
#if LANES == 8
#define ROUND "vrndscalepd"
#define HALF "f64x2"
#define any(mask) __builtin_ia32_cvtq2mask512((Mask) (mask))
#elif LANES == 4
#define ROUND "vroundpd"
#define HALF "f128"
#define any(mask) __builtin_ia32_movmskpd256((V) (mask))
#else
INLINE int any(Mask mask) { return (mask[0] & 1) | (mask[1] & 2); }
#endif

/* join() makes a vector of pairs that lie apart, and part() is the reverse. */
#if LANES > 2
#define ROUNDING(name, mode) INLINE V v_##name(V a) { __asm__(ROUND " $" #mode ", %0, %0" : "+v"(a)); return a; }
#define INSERT(p) __asm__("vinsert" HALF " $" #p ", %1, %0, %0" : "+x"(a) : "m"(pairs[p][i]))
#define EXTRACT(p) __asm__("vextract" HALF " $" #p ", %1, %0" : "=m"(pairs[p][i]) : "x"(a))
INLINE V v_sqrt(V a) { __asm__("vsqrtpd %0, %0" : "+v"(a)); return a; }
INLINE V join(Pair **pairs, int i) {
  V a;
  __asm__("vbroadcast" HALF " %1, %0" : "=x"(a) : "m"(pairs[0][i]));
  INSERT(1);
  if (LANES == 8) { INSERT(2); INSERT(3); }
  return a;
}
INLINE void part(Pair **pairs, int i, V a) {
  EXTRACT(0); EXTRACT(1);
  if (LANES == 8) { EXTRACT(2); EXTRACT(3); }
}
INLINE V firsts(V a, V b) { __asm__("vunpcklpd %1, %0, %0" : "+v"(a) : "v"(b)); return a; }
INLINE V seconds(V a, V b) { __asm__("vunpckhpd %1, %0, %0" : "+v"(a) : "v"(b)); return a; }
#else
#define ROUNDING(name, mode) INLINE V v_##name(V a) { return LANEWISE(__builtin_##name(a[l])); }
INLINE V v_sqrt(V a) { return LANEWISE(__builtin_sqrt(a[l])); }
INLINE V join(Pair **pairs, int i) { return pairs[0][i]; }
INLINE void part(Pair **pairs, int i, V a) { pairs[0][i] = a; }
INLINE V firsts(V a, V b) { return (V) {a[0], b[0]}; }
INLINE V seconds(V a, V b) { return (V) {a[1], b[1]}; }
#endif
ROUNDING(rint, 8) ROUNDING(floor, 9) ROUNDING(ceil, 10) ROUNDING(trunc, 11)

INLINE V choose(Mask mask, V yes, V no) { return (V) ((mask & (Mask) yes) | (~mask & (Mask) no)); }
INLINE V number(Mask mask) { return (V) (mask & (Mask) all(1)); }
INLINE V v_abs(V a) { return (V) ((Bits) a & ~SIGN_BIT); }
INLINE Mask truth(V a) { return v_abs(a) > 0; }
INLINE V v_min(V a, V b) { return choose(a < b, a, choose(b < a, b, choose(a == b, (V) ((Bits) a | (Bits) b), a + b))); }
INLINE V v_max(V a, V b) { return -v_min(-a, -b); }
INLINE V v_sign(V a) { return choose(truth(a), (V) (((Bits) a & SIGN_BIT) | (Bits) all(1)), a); }
INLINE V v_round(V a) { V up = v_ceil(a); return up - number(up - 0.5 > a); }
APART V v_fround(V a) { return LANEWISE(({ volatile float single = a[l]; single; })); }
INLINE V v_roughLog2(V a) { return (V) ((Bits) a >> 12 | (Bits) all(4096)) - (4096 + 1023); }
INLINE V v_roughExp2(V a) { return (V) ((Bits) (a + (4096 + 1023)) << 12); }
`;
