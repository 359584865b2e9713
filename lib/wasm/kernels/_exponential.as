// The matrix exponential by scaling and squaring, on Taylor polynomials of degrees 8 and 18 in 3 and 5 products (Bader,
// Blanes and Casas 2019), and of degree 15 in 4 (Sastre, Ibáñez and Defez 2019).
//
// Two things keep it accurate on non-normal and badly scaled matrices. The degree and the scaling come from the norms of
// the powers, which may be far below the powers of the norm (as in Al-Mohy and Higham 2009). And a diagonal entry near 1
// is carried through the squarings as its distance from 1, so that a scaling set by large entries does not round away
// the effect of small ones. To that end we have moved the polynomials' constant terms so that they give exp(A) − I.

import { fma, total } from "./_lanes";
import { complexTile, product, realTile } from "./_product";

const ROUNDOFF: f64 = 1.1102230246251565e-16;
/** Up to this norm, 2¹⁰⁰, a sixth power cannot overflow. */
const SAFE_NORM: f64 = 1.2676506002282294e30;

// The call in progress: its size and kind, the bytes of one plane and of one padded matrix, and the products' scratch.
let n: usize, complex: bool, plane: usize, bytes: usize, panel: usize;

@inline function smallProduct(N: usize, c: usize, a: usize, b: usize, add: bool): void {
  const row: usize = 8 * N, im = N * row;
  if (!complex) return realTile(N, N, c, row, a, row, b, row, row, add);
  complexTile(2, N, c, row, im, a, row, im, b, row, im, row, add);
  complexTile(N - 2, N, c + 2 * row, row, im, a + 2 * row, row, im, b, row, im, row, add);
}

/**
 * c = ab, or c += ab. A complex product takes four real ones. With Gauss's three, the rounding of a real part near 1
 * would swamp a small imaginary part (Higham 1992), and every squaring would double that error.
 */
function times(c: usize, a: usize, b: usize, add: bool): void {
  if (n == 3) smallProduct(3, c, a, b, add);
  else if (n == 4) smallProduct(4, c, a, b, add);
  else product(c, a, b, n, n, n, complex, add, panel);
}

@inline function size(at: usize): v128 {
  const re = f64x2.abs(v128.load(at));
  return complex ? f64x2.add(re, f64x2.abs(v128.load(at + plane))) : re;
}

/** The largest row sum of |re| + |im|, which bounds the ∞-norm and is submultiplicative. NaN if an entry is. */
function norm(a: usize): f64 {
  const row: usize = 8 * n, pairs = row & ~15;
  let largest: f64 = 0, all: f64 = 0;
  for (const end = a + plane; a < end; a += row) {
    let sums = f64x2(0, 0);
    for (let p: usize = 0; p < pairs; p += 16) sums = f64x2.add(sums, size(a + p));
    const sum = total(sums) + (n & 1 ? f64x2.extract_lane(size(a + pairs), 0) : 0);
    largest = f64x2.extract_lane(f64x2.pmax(f64x2.splat(largest), f64x2.splat(sum)), 0);
    all += sum;
  }
  return all == all ? largest : all;
}

function addIdentity(a: usize, weight: f64): void {
  for (const end = a + plane; a < end; a += 8 * n + 8) store<f64>(a, load<f64>(a) + weight);
}

/** Sets row k of the weights that `mix` applies. A loop reads them from memory faster than it builds constants. */
@inline function weigh(k: usize, w1: f64, w2: f64, w3: f64, w4: f64 = 0): void {
  const row = panel + 32 * k;
  store<f64>(row, w1); store<f64>(row, w2, 8); store<f64>(row, w3, 16); store<f64>(row, w4, 24);
}

@inline function weighted(INPUTS: i32, row: usize, x1: v128, x2: v128, x3: v128, x4: v128): v128 {
  let sum = INPUTS > 3 ? f64x2.mul(v128.load64_splat(row, 24), x4) : f64x2(0, 0);
  if (INPUTS > 2) sum = fma(v128.load64_splat(row, 16), x3, sum);
  return fma(v128.load64_splat(row), x1, fma(v128.load64_splat(row, 8), x2, sum));
}

/** In one pass, y0, y1, … become rows 0, 1, … of the weights times m1, m2, … An output may be an input. */
@inline function mix(
  INPUTS: i32, m1: usize, m2: usize, m3: usize, m4: usize,
  OUTPUTS: i32, y0: usize, y1: usize = 0, y2: usize = 0, y3: usize = 0, y4: usize = 0,
): void {
  const rows = panel, end = bytes;
  for (let p: usize = 0; p < end; p += 16) {
    const x1 = v128.load(m1 + p), x2 = v128.load(m2 + p);
    const x3 = INPUTS > 2 ? v128.load(m3 + p) : x1, x4 = INPUTS > 3 ? v128.load(m4 + p) : x1;
    v128.store(y0 + p, weighted(INPUTS, rows, x1, x2, x3, x4));
    if (OUTPUTS > 1) v128.store(y1 + p, weighted(INPUTS, rows + 32, x1, x2, x3, x4));
    if (OUTPUTS > 2) v128.store(y2 + p, weighted(INPUTS, rows + 64, x1, x2, x3, x4));
    if (OUTPUTS > 3) v128.store(y3 + p, weighted(INPUTS, rows + 96, x1, x2, x3, x4));
    if (OUTPUTS > 4) v128.store(y4 + p, weighted(INPUTS, rows + 128, x1, x2, x3, x4));
  }
}

/** e = A + y₂A² + (x₃A² + A₄)(x₄ + x₅A + x₆A² + x₇A₄) with A₄ = A²(x₁A + x₂A²), in the paper's letters. */
function taylor8(e: usize, a: usize, a2: usize, a4: usize): void {
  const root = sqrt<f64>(177), x3 = 2.0 / 3;
  const x1 = x3 * (1 + root) / 88, x2 = x1 / 4, x4 = (29 * root - 271) / (315 * x3), x5 = 11 * (root - 1) / (1260 * x3);
  const x6 = 11 * (root - 9) / (5040 * x3), x7 = (89 - root) / (5040 * x3 * x3), y2 = (857 - 58 * root) / 630;
  weigh(0, x1, x2, 0);
  mix(2, a, a2, 0, 0, 1, e);
  times(a4, a2, e, false);
  weigh(0, 1, y2, 0);
  weigh(1, 0, x3, 1);
  weigh(2, x5, x6, x7);
  mix(3, a, a2, a4, 0, 3, e, a, a2);
  addIdentity(a2, x4);
  times(e, a, a2, true);
}

/**
 * Matches the series up to degree 15, and 55% of the next term. With y₀ = A²(·A + ·A²) and
 * y₁ = (·A + ·A² + y₀)(·A² + y₀) + ·A² + ·y₀, e = (·A + ·A² + y₁)(·A + ·y₀ + y₁) + A + ·A² + ·y₀ + ·y₁,
 * where each dot is a weight below.
 */
function taylor15(e: usize, a: usize, a2: usize, y0: usize, y1: usize, factor: usize): void {
  weigh(0, 0.002945531440279683, 0.00040187616102010357, 0);
  mix(2, a, a2, 0, 0, 1, e);
  times(y0, a2, e, false);
  weigh(0, 0.4017568440673568, -0.008709066576837676, 1);
  weigh(1, 0, 0.03230762888122312, 1);
  weigh(2, 0, 0.02338576034271299, 5.7689885130261445);
  mix(3, a, a2, y0, 0, 3, e, factor, y1);
  times(y1, e, factor, true);
  weigh(0, 2.2242091724963737, 0.23810703738709874, 0, 1);
  weigh(1, -0.04130276365929783, 0, -5.792361707073261, 1);
  weigh(2, 1, 0.3484665863364574, -63.317124558833704, 10.408017352313543);
  mix(4, a, a2, y0, y1, 3, a, a2, e);
  times(e, a, a2, true);
}

/** e = L + (M + Y)Y with Y = X + FG, at hA. The rows of weights are L, M, X, F and G, on A, A², A³ and A⁶. */
function taylor18(e: usize, a: usize, a2: usize, a3: usize, a6: usize, h: f64): void {
  const h2 = h * h, h3 = h2 * h, h6 = h3 * h3;
  weigh(0, 0.24591022090110862 * h, 1.3626670832081904 * h2, 0.4989210256916943 * h3, -6.409274300585366e-4 * h6);
  weigh(1, 1.680158138789062 * h, 0.05717798464788655 * h2, -6.9821012248805206e-3 * h3, 3.349750170860705e-5 * h6);
  weigh(2, -0.06764045190713819 * h, 0.06759613017704597 * h2, 0.029555257042931552 * h3, -1.391802575160607e-5 * h6);
  weigh(3, -0.10036558103014462 * h, -8.02924648241157e-3 * h2, -8.9213849804573e-4 * h3);
  weigh(4, 0, -0.09233646193671186 * h2, -0.016936493900208172 * h3, -1.400867981820361e-5 * h6);
  mix(4, a, a2, a3, a6, 5, e, a, a2, a3, a6);
  times(a2, a3, a6, true);
  for (let p: usize = 0, end = bytes; p < end; p += 16) v128.store(a + p, f64x2.add(v128.load(a + p), v128.load(a2 + p)));
  addIdentity(a, -11.148502971774368);
  times(e, a, a2, true);
}

/** Whether the terms beyond degree 18 are below rounding at hA, given the norms of A, A², A³ and A⁶. */
@inline function converges18(h: f64, n1: f64, n2: f64, n3: f64, n6: f64): bool {
  const h3 = h * h * h;
  n1 *= h; n2 *= h * h; n3 *= h3; n6 *= h3 * h3;
  const tail = n1 + n2 * (1.0 / 20) + n3 * (1.0 / 420) * (1 + n1 * (1.0 / 22) + n2 * (1.0 / 506));
  return n6 * n6 * n6 * tail <= 1.21645100408832e17 * ROUNDOFF * (n1 < 1 ? n1 : 1);
}

/**
 * Sets the diagonal of y = x² afresh where it is near 1, and updates `offsets`, the real parts of the diagonal minus 1.
 * Every other entry of a square keeps its relative accuracy by itself.
 */
function mendDiagonal(y: usize, x: usize, offsets: usize): void {
  const row: usize = 8 * n;
  for (let i: usize = 0; i < n; i++) {
    const diagonal = i * (row + 8), old = load<f64>(offsets + 8 * i);
    let offset = load<f64>(y + diagonal) - 1;
    if (abs(old) < 0.5 && abs(offset) < 0.5) {
      let across = x + i * row, down = x + 8 * i, imaginary: f64 = 0;
      offset = 0;
      for (let k: usize = 0; k < n; k++, across += 8, down += row) {
        if (k != i) offset += load<f64>(across) * load<f64>(down);
        if (complex) imaginary += load<f64>(across + plane) * load<f64>(down + plane);
      }
      offset = offset - imaginary + old * (2 + old);
      store<f64>(y + diagonal, 1 + offset);
    }
    store<f64>(offsets + 8 * i, offset);
  }
}

/**
 * Exponentiates the matrix at the start of `work`, and returns the address of the result within it, or 0 if the matrix
 * is not finite. `work` has room for six matrices and 320 more doubles.
 */
export function exponential(work: usize, order: usize, isComplex: bool, scratch: usize): usize {
  n = order; complex = isComplex; panel = scratch;
  plane = 8 * n * n;
  bytes = complex ? 2 * plane : (plane + 15) & ~15;
  // The gap keeps like entries of large matrices from competing for one set of the cache.
  const stride = bytes + 320, a2 = work + stride, a3 = a2 + stride, a6 = a3 + stride;
  let a = work, e = a6 + stride;
  if (!complex && n & 1) for (let at = a + plane; at < e; at += stride) store<f64>(at, 0);

  let n1 = norm(a), squarings = 0;
  for (; n1 > SAFE_NORM && squarings < 1100; n1 = norm(a), squarings += 32) {
    for (let p: usize = 0; p < bytes; p += 8) store<f64>(a + p, load<f64>(a + p) / 4294967296);
  }
  if (!(n1 <= SAFE_NORM)) return 0;

  // Each test bounds the first terms that the polynomial leaves out, which are over 9! and over 16!.
  times(a2, a, a, false);
  const allowed = ROUNDOFF * (n1 < 1 ? n1 : 1), n2 = norm(a2), n8 = n2 * n2 * n2 * n2;
  if (n8 * (n1 + n2 * 0.1) <= 362880 * allowed) taylor8(e, a, a2, a3);
  else if (n8 * n8 * (0.46 + n1 * (1.0 / 17)) <= 20922789888000 * allowed) taylor15(e, a, a2, a3, a6, e + stride);
  else {
    times(a3, a2, a, false);
    times(a6, a3, a3, false);
    const n3 = norm(a3), n6 = norm(a6);
    let h: f64 = 1;
    for (; !converges18(h, n1, n2, n3, n6); h *= 0.5) squarings++;
    taylor18(e, a, a2, a3, a6, h);
  }

  const offsets = a2;
  for (let i: usize = 0; i < n; i++) store<f64>(offsets + 8 * i, load<f64>(e + 8 * i * (n + 1)));
  addIdentity(e, 1);
  for (; squarings > 0; squarings--) {
    times(a, e, e, false);
    if (squarings > 1) mendDiagonal(a, e, offsets);
    const squared = a;
    a = e; e = squared;
  }
  return e;
}
