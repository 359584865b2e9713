/**
 * The loops of the Brownian tree in C. They are those of `wasm/kernels/random.as`, which explains them, and give the
 * same bits: nothing is fused, and nothing comes from the C library.
 */
import type { ROW_KERNELS } from "../numeric/random/lanes.ts";
import { pointerTo } from "../platform/ffi.ts";
import { heapBuffer } from "../wasm/heap.ts";
import type { Builder } from "./builder.ts";

const NOISE = String.raw`
#define LAYERS 1024
#define GOLDEN 0x9e3779b97f4a7c15ull
#define MIXER(name, Type) INLINE Type name(Type x) { \
  x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ull; \
  x = (x ^ x >> 27) * 0x94d049bb133111ebull; \
  return x ^ x >> 31; \
}
MIXER(mix, u64) MIXER(mixAll, Bits)
typedef union { double value; long long bits; } Double;

INLINE u64 scramble(double counter, int channel) { return mix((Double) {counter + 0.0}.bits + GOLDEN) + channel * GOLDEN; }
INLINE double openUnit(u64 bits) { return ((long long) (bits >> 12) + 0.5) * 0x1p-52; }

APART double logarithm(double x) {
  long long bits = (Double) {x}.bits, exponent = (bits - 0x3fe6a09e667f3bcdll) >> 52;
  double m = (Double) {.bits = bits - ((u64) exponent << 52)}.value, s = (m - 1) / (m + 1), sum = 0;
  _Pragma("GCC unroll 11") for (int k = 21; k > 0; k -= 2) sum = sum * (s * s) + 1.0 / k;
  return exponent * 0.6931471805599453 + 2 * s * sum;
}

INLINE double normalAtEdge(const double *table, u64 bits) {
  for (u64 state = bits;; bits = mix(state += GOLDEN)) {
    const double *at = table + bits % LAYERS, *heights = at + LAYERS + 1;
    double x = ((long long) bits >> 11) * 0x1p-52 * at[0], inner = at[1];
    if (__builtin_fabs(x) < inner) return x;
    while (at == table) {
      double excess = -logarithm(openUnit(mix(state += GOLDEN))) / inner;
      if (-2 * logarithm(openUnit(mix(state += GOLDEN))) > excess * excess) return __builtin_copysign(inner + excess, x);
    }
    if (logarithm(heights[0] + (heights[1] - heights[0]) * openUnit(mix(state += GOLDEN))) < -0.5 * x * x) return x;
  }
}

/* A row is given by its address in the heap. Its last vector may be short. */
typedef unsigned Row;
APART V getSome(double *from, int count) { return LANEWISE(l < count ? from[l] : 0); }
APART void putSome(double *to, int count, V a) { for (int l = 0; l < count; l++) to[l] = a[l]; }
#define place(row) ((double *) (heap + (row)) + i)
#define get(row) (full ? *(V *) place(row) : getSome(place(row), end - i))
#define put(row, a) (full ? (void) (*(V *) place(row) = (a)) : putSome(place(row), end - i, a))
#define ALONG(...) { long i = start; \
  for (const int full = 1; i + LANES <= end; i += LANES) { __VA_ARGS__; } \
  for (const int full = 0; i < end; i += LANES) { __VA_ARGS__; } \
}

/*
 * The normal numbers of some entries. Short loops without branches let the processor work on many vectors at once, so
 * the draws at an edge are noted and mended afterwards. Each lane reads the two ends of its layer as a pair, which is
 * quicker than the processor's gathers.
 */
#define CHUNK 256
#define ALIGNED __attribute__((aligned(64)))
APART void draw(double *out, char *heap, Row ziggurat, Row keys, long start, long end, u64 offset) {
  double *table = (double *) (heap + ziggurat);
  u64 bits[CHUNK] ALIGNED, layers[CHUNK] ALIGNED;
  int places[CHUNK], edges[CHUNK], noted = 0;
  ALONG(
    Bits mixed = *(Bits *) (bits + i - start) = mixAll((Bits) get(keys) + offset);
    *(Bits *) (layers + i - start) = mixed & (LAYERS - 1))
  for (long i = 0; i < end - start; i += LANES) {
    Pair *even[LANES / 2], *odd[LANES / 2];
    EACH_PAIR(p) even[p] = (Pair *) (table + layers[i + 2 * p]), odd[p] = (Pair *) (table + layers[i + 2 * p + 1]);
    V a = join(even, 0), b = join(odd, 0), whole = __builtin_convertvector(*(Mask *) (bits + i) >> 11, V);
    V x = *(V *) (out + i) = whole * 0x1p-52 * firsts(a, b);
    places[noted] = i;
    int atEdge = edges[noted] = any(v_abs(x) >= seconds(a, b));
    noted += atEdge != 0;
  }
  for (int k = 0; k < noted; k++) {
    for (int left = edges[k]; left; left &= left - 1) {
      int i = places[k] + __builtin_ctz(left);
      out[i] = normalAtEdge(table, bits[i]);
    }
  }
}

/* Goes along the rows, with the normal numbers of a channel as x. */
#define WITH_NORMALS(channel, ...) for (long start = 0; start < count; start += CHUNK) { \
  long end = start + CHUNK < count ? start + CHUNK : count; \
  double drawn[CHUNK] ALIGNED; \
  draw(drawn, heap, table, keys, start, end, scramble(counter, channel)); \
  ALONG(V x = *(V *) (drawn + i - start); __VA_ARGS__) \
}

void normals(char *heap, Row table, Row out, Row keys, int count, double counter, int channel) {
  WITH_NORMALS(channel, put(out, x))
}

void blend(char *heap, Row out, int count, double a, Row x, double b, Row y, double c, Row z) {
  long start = 0, end = count;
  ALONG(put(out, a * get(x) + b * get(y) + c * get(z)))
}

void splitIncrements(char *heap, Row table, Row keys, int count, double counter, Row left, Row whole, Row row,
                     double share, double lift, double spread) {
  WITH_NORMALS(0,
    V w = get(whole), first = share * w + lift * get(whole + row) + spread * x;
    put(left, first);
    put(left + 2 * row, w - first))
}

void splitAreas(char *heap, Row table, Row keys, int count, double counter, Row left, Row whole, Row row,
                double share, double scale, double spread) {
  double rest = 1 - share;
  WITH_NORMALS(1,
    V mean = get(whole + row) - 0.5 * get(left) + share / 2 * get(whole);
    put(left + row, share * share * scale * mean + rest * spread * x);
    put(left + 3 * row, rest * rest * scale * mean - share * spread * x))
}
`;

const SPLIT = {
  parameters: ["pointer", "u32", "u32", "i32", "f64", "u32", "u32", "u32", "f64", "f64", "f64"],
  result: "void",
} as const;

/** The stand-in for `ROW_KERNELS`. */
export function rowKernels(builder: Builder): typeof ROW_KERNELS {
  const { normals, blend, splitIncrements, splitAreas } = builder.load(NOISE, {
    normals: { parameters: ["pointer", "u32", "u32", "u32", "i32", "f64", "i32"], result: "void" },
    blend: { parameters: ["pointer", "u32", "i32", "f64", "u32", "f64", "u32", "f64", "u32"], result: "void" },
    splitIncrements: SPLIT,
    splitAreas: SPLIT,
  }).symbols;
  const heap = pointerTo(new Float64Array(heapBuffer()));
  // The engine's quick way into C needs a call with its arguments written out.
  return {
    normals: (table, out, keys, count, counter, channel) => normals(heap, table, out, keys, count, counter, channel),
    blend: (out, count, a, x, b, y, c, z) => blend(heap, out, count, a, x, b, y, c, z),
    splitIncrements: (table, keys, count, counter, left, whole, row, share, lift, spread) =>
      splitIncrements(heap, table, keys, count, counter, left, whole, row, share, lift, spread),
    splitAreas: (table, keys, count, counter, left, whole, row, share, scale, spread) =>
      splitAreas(heap, table, keys, count, counter, left, whole, row, share, scale, spread),
  };
}
