// Counter-based random numbers, and the loops of the Brownian tree over many paths at once.
// A key is a double that stands for its bits. `table` is the ziggurat of lib/numeric/random/random.ts.

const LAYERS: u64 = 1024;
const GOLDEN: u64 = 0x9e3779b97f4a7c15;
const TWO_TO_MINUS_52: f64 = 2.220446049250313e-16;

// The output function of SplitMix64 (Steele, Lea and Flood, 2014), with Stafford's constants.
@inline function mix(x: u64): u64 {
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  return x ^ (x >> 31);
}

// Counters are scrambled before they meet the key, so no stream is a shifted copy of another.
@inline function scramble(counter: f64, channel: i32): u64 {
  return mix(reinterpret<u64>(counter + 0.0) + GOLDEN) + <u64> channel * GOLDEN;
}

@inline function openUnit(bits: u64): f64 {
  return (<f64> <i64> (bits >> 12) + 0.5) * TWO_TO_MINUS_52;
}

// ln x = e ln 2 + 2 artanh s, where x = 2^e m and s = (m − 1)/(m + 1) is below 0.18.
function logarithm(x: f64): f64 {
  const bits = reinterpret<i64>(x);
  const exponent = (bits - 0x3fe6a09e667f3bcd) >> 52;
  const m = reinterpret<f64>(bits - (exponent << 52)), s = (m - 1) / (m + 1);
  const z = s * s, high = ((((1.0 / 21 * z + 1.0 / 19) * z + 1.0 / 17) * z + 1.0 / 15) * z + 1.0 / 13) * z + 1.0 / 11;
  const sum = ((((high * z + 1.0 / 9) * z + 1.0 / 7) * z + 1.0 / 5) * z + 1.0 / 3) * z + 1;
  return <f64> exponent * 0.6931471805599453 + 2 * s * sum;
}

// The wedges and the tail of the ziggurat (Marsaglia and Tsang, 2000). Four draws in a thousand come here.
function normalAtEdge(table: usize, bits: u64): f64 {
  let state = bits;
  while (true) {
    const layer = <usize> (bits & (LAYERS - 1)), at = table + (layer << 3);
    const x = <f64> (<i64> bits >> 11) * TWO_TO_MINUS_52 * load<f64>(at), inner = load<f64>(at, 8);
    if (abs(x) < inner) return x;
    while (layer == 0) {
      const excess = -logarithm(openUnit(mix(state += GOLDEN))) / inner;
      if (-2 * logarithm(openUnit(mix(state += GOLDEN))) > excess * excess) return copysign(inner + excess, x);
    }
    const heights = at + <usize> (8 * (LAYERS + 1));
    const low = load<f64>(heights), high = load<f64>(heights, 8);
    if (logarithm(low + (high - low) * openUnit(mix(state += GOLDEN))) < -0.5 * x * x) return x;
    bits = mix(state += GOLDEN);
  }
}

// The layer comes from the low bits and the abscissa from the high ones, so the two are independent.
@inline function toNormal(table: usize, bits: u64): f64 {
  const at = table + (<usize> (bits & (LAYERS - 1)) << 3);
  const x = <f64> (<i64> bits >> 11) * TWO_TO_MINUS_52 * load<f64>(at);
  return abs(x) < load<f64>(at, 8) ? x : normalAtEdge(table, bits);
}

export function streamKey(seed: f64, stream: f64): f64 {
  // Clearing the top bit of the exponent keeps the key finite, so that it survives any copy.
  return reinterpret<f64>(mix(mix(scramble(seed, 1)) + scramble(stream, 2)) & ~(<u64> 1 << 62));
}

export function uniform(key: f64, counter: f64, channel: i32): f64 {
  return openUnit(mix(reinterpret<u64>(key) + scramble(counter, channel)));
}

export function normal(table: usize, key: f64, counter: f64, channel: i32): f64 {
  return toNormal(table, mix(reinterpret<u64>(key) + scramble(counter, channel)));
}

// out[i] = normal(keys[i], counter, channel).
export function normals(table: usize, out: usize, keys: usize, count: i32, counter: f64, channel: i32): void {
  const offset = scramble(counter, channel), end = <usize> count << 3;
  let at: usize = 0;
  while (at < end) {
    // The inner loop holds no call, so its variables stay in registers.
    let bits: u64 = 0;
    do {
      bits = mix(load<u64>(keys + at) + offset);
      const edge = table + (<usize> (bits & (LAYERS - 1)) << 3);
      const x = <f64> (<i64> bits >> 11) * TWO_TO_MINUS_52 * load<f64>(edge);
      if (abs(x) >= load<f64>(edge, 8)) break;
      store<f64>(out + at, x);
      at += 8;
    } while (at < end);
    if (at == end) return;
    store<f64>(out + at, normalAtEdge(table, bits));
    at += 8;
  }
}

// out = a x + b y + c z, in pairs, rounded as the same expression is in JavaScript.
export function blend(out: usize, count: i32, a: f64, x: usize, b: f64, y: usize, c: f64, z: usize): void {
  const va = f64x2.splat(a), vb = f64x2.splat(b), vc = f64x2.splat(c), end = <usize> count << 3;
  for (let at: usize = 0; at < end; at += 16) {
    const sum = f64x2.add(f64x2.mul(va, v128.load(x + at)), f64x2.mul(vb, v128.load(y + at)));
    v128.store(out + at, f64x2.add(sum, f64x2.mul(vc, v128.load(z + at))));
  }
}

// The two kernels below split cells of the Brownian tree in pairs, as lib/numeric/random/lanes.ts does one at a time.
// Their inner loops hold no call, so their variables stay in registers. They leave them for a draw at an edge.
// The engine builds a literal vector anew at each use, so `unit` is made from the table's last height, which is 1.

@inline function edgesOf(table: usize, bits: u64): v128 {
  return v128.load(table + (<usize> (bits & (LAYERS - 1)) << 3));
}

@inline function abscissas(one: u64, other: u64, unit: v128, first: v128, second: v128): v128 {
  const whole = f64x2.replace_lane(f64x2.splat(<f64> (<i64> one >> 11)), 1, <f64> (<i64> other >> 11));
  return f64x2.mul(f64x2.mul(whole, unit), v128.shuffle<f64>(first, second, 0, 2));
}

@inline function atEdge(x: v128, first: v128, second: v128): bool {
  return v128.any_true(f64x2.ge(f64x2.abs(x), v128.shuffle<f64>(first, second, 1, 3)));
}

function normalPair(table: usize, keys: usize, offset: u64): v128 {
  const one = toNormal(table, mix(load<u64>(keys) + offset));
  return f64x2.replace_lane(f64x2.splat(one), 1, toNormal(table, mix(load<u64>(keys, 8) + offset)));
}

@inline function putIncrements(left: usize, whole: usize, row: usize, a: v128, b: v128, noise: v128): void {
  const w = v128.load(whole), part = f64x2.add(f64x2.add(f64x2.mul(a, w), f64x2.mul(b, v128.load(whole + row))), noise);
  v128.store(left, part);
  v128.store(left + 2 * row, f64x2.sub(w, part));
}

export function splitIncrements(
  table: usize, keys: usize, count: i32, counter: f64, left: usize, whole: usize, row: usize, share: f64, lift: f64, spread: f64,
): void {
  const offset = scramble(counter, 0), end = <usize> count << 3;
  const a = f64x2.splat(share), b = f64x2.splat(lift), c = f64x2.splat(spread);
  const unit = f64x2.splat(load<f64>(table, 16392) * TWO_TO_MINUS_52);
  for (let at: usize = 0; at < end; at += 16) {
    do {
      const one = mix(load<u64>(keys + at) + offset), other = mix(load<u64>(keys + at, 8) + offset);
      const first = edgesOf(table, one), second = edgesOf(table, other), x = abscissas(one, other, unit, first, second);
      if (atEdge(x, first, second)) break;
      putIncrements(left + at, whole + at, row, a, b, f64x2.mul(c, x));
      at += 16;
    } while (at < end);
    if (at < end) putIncrements(left + at, whole + at, row, a, b, f64x2.mul(c, normalPair(table, keys + at, offset)));
  }
}

@inline function putAreas(left: usize, whole: usize, row: usize, half: v128, a: v128, b: v128, c: v128, d: v128, x: v128): void {
  const lower = f64x2.sub(v128.load(whole + row), f64x2.mul(f64x2.splat(0.5), v128.load(left)));
  const mean = f64x2.add(lower, f64x2.mul(half, v128.load(whole)));
  v128.store(left + row, f64x2.add(f64x2.mul(a, mean), f64x2.mul(b, x)));
  v128.store(left + 3 * row, f64x2.sub(f64x2.mul(c, mean), f64x2.mul(d, x)));
}

export function splitAreas(
  table: usize, keys: usize, count: i32, counter: f64, left: usize, whole: usize, row: usize, share: f64, scale: f64, spread: f64,
): void {
  const offset = scramble(counter, 1), end = <usize> count << 3, rest = 1 - share, half = f64x2.splat(share / 2);
  const a = f64x2.splat(share * share * scale), b = f64x2.splat(rest * spread);
  const c = f64x2.splat(rest * rest * scale), d = f64x2.splat(share * spread);
  const unit = f64x2.splat(load<f64>(table, 16392) * TWO_TO_MINUS_52);
  for (let at: usize = 0; at < end; at += 16) {
    do {
      const one = mix(load<u64>(keys + at) + offset), other = mix(load<u64>(keys + at, 8) + offset);
      const first = edgesOf(table, one), second = edgesOf(table, other), x = abscissas(one, other, unit, first, second);
      if (atEdge(x, first, second)) break;
      putAreas(left + at, whole + at, row, half, a, b, c, d, x);
      at += 16;
    } while (at < end);
    if (at < end) putAreas(left + at, whole + at, row, half, a, b, c, d, normalPair(table, keys + at, offset));
  }
}
