// The matrix exponential by scaling and squaring, on the Taylor polynomials of degrees 8, 12 and 18, which take 3, 4 and 5
// products (Bader, Blanes and Casas 2019).
//
// Two things keep it accurate on non-normal and badly scaled matrices. The degree and the scaling come from the norms of
// the powers, which may be far below the powers of the norm (as in Al-Mohy and Higham 2009). And a diagonal entry near 1
// is carried through the squarings as its distance from 1, so that a scaling set by large entries does not round away
// the effect of small ones. To that end we have moved the polynomials' constant terms so that they give exp(A) − I.

import { fma, total } from "./_lanes";
import { complexTile, get, product, put, realTile } from "./_product";

const ROUNDOFF: f64 = 1.1102230246251565e-16;
/** Up to this norm, 2¹⁰⁰, a sixth power cannot overflow. */
const SAFE_NORM: f64 = 1.2676506002282294e30;
/** From this size on, a complex product takes three real ones. */
const THREE_PRODUCTS: usize = 40;

// The call in progress: its size and kind, the bytes of one plane and of one padded matrix, and the products' scratch.
let n: usize, complex: bool, plane: usize, bytes: usize, panel: usize, spare: usize;

@inline function smallProduct(N: usize, c: usize, a: usize, b: usize, add: bool): void {
  const row: usize = 8 * N, im = N * row;
  if (!complex) return realTile(N, N, c, row, a, row, b, row, row, add);
  complexTile(2, N, c, row, im, a, row, im, b, row, im, row, add);
  complexTile(N - 2, N, c + 2 * row, row, im, a + 2 * row, row, im, b, row, im, row, add);
}

@inline function addParts(out: usize, a: usize): void {
  for (let p: usize = 0; p < plane; p += 16) v128.store(out + p, f64x2.add(v128.load(a + p), v128.load(a + plane + p)));
}

@inline function gather(W: usize, c: usize, reRe: usize, imIm: usize, mixed: usize, add: bool): void {
  const x = get(reRe, 0, W), y = get(imIm, 0, W);
  put(c, 0, W, f64x2.sub(x, y), add);
  put(c + plane, 0, W, f64x2.sub(f64x2.sub(get(mixed, 0, W), x), y), add);
}

/** Gauss's trick. The error in an imaginary part is then small beside the moduli involved (Higham 1992). */
function threeProducts(c: usize, a: usize, b: usize, add: bool): void {
  const first = spare, second = first + plane + 64, third = second + plane + 64;
  addParts(first, a);
  addParts(second, b);
  product(third, first, second, n, n, n, false, false, panel);
  product(first, a, b, n, n, n, false, false, panel);
  product(second, a + plane, b + plane, n, n, n, false, false, panel);
  let p: usize = 0;
  for (; p + 16 <= plane; p += 16) gather(2, c + p, first + p, second + p, third + p, add);
  if (p < plane) gather(1, c + p, first + p, second + p, third + p, add);
}

/** c = ab, or c += ab. */
function times(c: usize, a: usize, b: usize, add: bool): void {
  if (n == 3) smallProduct(3, c, a, b, add);
  else if (n == 4) smallProduct(4, c, a, b, add);
  else if (complex && n >= THREE_PRODUCTS) threeProducts(c, a, b, add);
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

@inline function scaled(weight: f64, x: v128): v128 { return f64x2.mul(f64x2.splat(weight), x); }
@inline function sum2(w1: f64, x1: v128, w2: f64, x2: v128): v128 { return fma(f64x2.splat(w1), x1, scaled(w2, x2)); }
@inline function sum3(w1: f64, x1: v128, w2: f64, x2: v128, w3: f64, x3: v128): v128 {
  return fma(f64x2.splat(w1), x1, sum2(w2, x2, w3, x3));
}
@inline function sum4(w1: f64, x1: v128, w2: f64, x2: v128, w3: f64, x3: v128, w4: f64, x4: v128): v128 {
  return fma(f64x2.splat(w1), x1, sum3(w2, x2, w3, x3, w4, x4));
}

/** e = A + y₂A² + (x₃A² + A₄)(x₄ + x₅A + x₆A² + x₇A₄) with A₄ = A²(x₁A + x₂A²), in the paper's letters. */
function taylor8(e: usize, a: usize, a2: usize, a4: usize): void {
  const root = sqrt<f64>(177), x3 = 2.0 / 3;
  const x1 = x3 * (1 + root) / 88, x2 = x1 / 4, x4 = (29 * root - 271) / (315 * x3), x5 = 11 * (root - 1) / (1260 * x3);
  const x6 = 11 * (root - 9) / (5040 * x3), x7 = (89 - root) / (5040 * x3 * x3), y2 = (857 - 58 * root) / 630;
  for (let p: usize = 0; p < bytes; p += 16) v128.store(e + p, sum2(x1, v128.load(a + p), x2, v128.load(a2 + p)));
  times(a4, a2, e, false);
  for (let p: usize = 0; p < bytes; p += 16) {
    const u = v128.load(a + p), v = v128.load(a2 + p), w = v128.load(a4 + p);
    v128.store(e + p, fma(f64x2.splat(y2), v, u));
    v128.store(a + p, fma(f64x2.splat(x3), v, w));
    v128.store(a2 + p, sum3(x5, u, x6, v, x7, w));
  }
  addIdentity(a2, x4);
  times(e, a, a2, true);
}

/** With Y = x + fg, e += (constant + m + Y)Y. */
function nest(e: usize, m: usize, constant: f64, x: usize, f: usize, g: usize): void {
  times(x, f, g, true);
  for (let p: usize = 0; p < bytes; p += 16) v128.store(m + p, f64x2.add(v128.load(m + p), v128.load(x + p)));
  addIdentity(m, constant);
  times(e, m, x, true);
}

function taylor12(e: usize, a: usize, a2: usize, a3: usize): void {
  for (let p: usize = 0; p < bytes; p += 16) {
    const u = v128.load(a + p), v = v128.load(a2 + p), w = v128.load(a3 + p);
    v128.store(e + p, sum3(0.20517780352457526, u, -0.6014579367847572, v, -0.13303348601854523, w));
    v128.store(a + p, sum3(0.9928751035384868, u, -0.13244556105279964, v, 0.0017299, w));
    v128.store(a2 + p, sum3(0.15822438471572672, u, 0.1656351694367274, v, 0.010786277931579243, w));
    v128.store(a3 + p, sum3(-0.13181061013830184, u, -0.02027855540589259, v, -0.006759518468630863, w));
  }
  nest(e, a, 5.0233862365996185, a2, a3, a3);
}

/** The polynomial at hA, given the powers of A itself. */
function taylor18(e: usize, a: usize, a2: usize, a3: usize, a6: usize, h: f64): void {
  const h2 = h * h, h3 = h2 * h, h6 = h3 * h3;
  for (let p: usize = 0; p < bytes; p += 16) {
    const u = scaled(h, v128.load(a + p)), v = scaled(h2, v128.load(a2 + p));
    const w = scaled(h3, v128.load(a3 + p)), z = scaled(h6, v128.load(a6 + p));
    v128.store(e + p, sum4(0.24591022090110862, u, 1.3626670832081904, v, 0.4989210256916943, w, -6.409274300585366e-4, z));
    v128.store(a + p, sum4(1.680158138789062, u, 0.05717798464788655, v, -6.9821012248805206e-3, w, 3.349750170860705e-5, z));
    v128.store(a2 + p, sum4(-0.06764045190713819, u, 0.06759613017704597, v, 0.029555257042931552, w, -1.391802575160607e-5, z));
    v128.store(a3 + p, sum3(-0.10036558103014462, u, -8.02924648241157e-3, v, -8.9213849804573e-4, w));
    v128.store(a6 + p, sum3(-0.09233646193671186, v, -0.016936493900208172, w, -1.400867981820361e-5, z));
  }
  nest(e, a, -11.148502971774368, a2, a3, a6);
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
 * is not finite. `work` has room for seven matrices and 256 more doubles.
 */
export function exponential(work: usize, order: usize, isComplex: bool, scratch: usize): usize {
  n = order; complex = isComplex; panel = scratch;
  plane = 8 * n * n;
  bytes = complex ? 2 * plane : (plane + 15) & ~15;
  // The gap keeps like entries of large matrices from competing for one set of the cache.
  const stride = bytes + 320, a2 = work + stride, a3 = a2 + stride, a6 = a3 + stride;
  let a = work, e = a6 + stride;
  spare = e + stride;
  if (!complex && n & 1) for (let at = a + plane; at < e; at += stride) store<f64>(at, 0);

  let n1 = norm(a), squarings = 0;
  for (; n1 > SAFE_NORM && squarings < 1100; n1 = norm(a), squarings += 32) {
    for (let p: usize = 0; p < bytes; p += 16) v128.store(a + p, scaled(1.0 / 4294967296, v128.load(a + p)));
  }
  if (!(n1 <= SAFE_NORM)) return 0;

  // Each test bounds the first terms that the polynomial leaves out, which are over 9! and over 13!.
  const allowed = ROUNDOFF * (n1 < 1 ? n1 : 1);
  times(a2, a, a, false);
  const n2 = norm(a2);
  if (n2 * n2 * n2 * n2 * (n1 + n2 * 0.1) <= 362880 * allowed) taylor8(e, a, a2, a3);
  else {
    times(a3, a2, a, false);
    const n3 = norm(a3);
    if (n3 * n3 * n3 * n3 * (n1 + n2 * (1.0 / 14) + n3 * (1.0 / 210)) <= 6227020800 * allowed) taylor12(e, a, a2, a3);
    else {
      times(a6, a3, a3, false);
      const n6 = norm(a6);
      let h: f64 = 1;
      for (; !converges18(h, n1, n2, n3, n6); h *= 0.5) squarings++;
      taylor18(e, a, a2, a3, a6, h);
    }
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
