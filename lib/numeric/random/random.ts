/**
 * Counter-based random numbers: each is a function of a key and a counter, so any can be had without those before it.
 */
import { checkArguments } from "../../array/arguments.ts";
import { checkInteger, checkNumber } from "../../array/checks.ts";
import { allocate, heapBuffer } from "../../wasm/heap.ts";
import * as kernel from "../../platform/kernels.ts";

const LAYERS = 1024;
/** Where the tail starts, and the area of each layer, for which 1024 layers fill exp(−x²/2) exactly. */
const TAIL = 4.038849846109504, AREA = 0.001226324646353088;

let table = 0;

/** The address of the layers' edges and heights. They are computed at the first call, and kept. */
export function ziggurat(): number {
  if (table !== 0) return table;
  const address = allocate(16 * (LAYERS + 1));
  const edges = new Float64Array(heapBuffer(), address, 2 * (LAYERS + 1)), heights = edges.subarray(LAYERS + 1);
  heights.set([0, Math.exp(-TAIL * TAIL / 2)]);
  edges.set([AREA / heights[1], TAIL]);
  for (let i = 2; i <= LAYERS; i++) {
    heights[i] = i === LAYERS ? 1 : heights[i - 1] + AREA / edges[i - 1];
    edges[i] = Math.sqrt(Math.abs(2 * Math.log(heights[i])));
  }
  return table = address;
}

/** The key of one of a seed's independent streams. A key can serve as a seed in its turn. */
export function streamKey(seed: number, stream: number): number {
  return kernel.streamKey(seed, stream);
}

/** The uniform number in (0, 1) at any `counter` of a stream. Each whole `channel` gives an independent one. */
export function uniformAt(key: number, counter: number, channel = 0): number {
  return kernel.uniform(key, counter, channel);
}

/** The standard normal number at any `counter` of a stream. It depends on `uniformAt` with the same arguments. */
export function normalAt(key: number, counter: number, channel = 0): number {
  return kernel.normal(table || ziggurat(), key, counter, channel);
}

/** Returns `seed` if it is a whole number that a double holds exactly. */
export function checkSeed(action: string, seed: unknown): number {
  return checkNumber(action, "seed", seed, "a whole number below 2^53 in size", Number.isSafeInteger);
}

/** A seed that differs from call to call. */
export function freshSeed(): number {
  const [high, low] = crypto.getRandomValues(new Uint32Array(2));
  return (high >>> 11) * 2 ** 32 + low;
}

/** A seeded sequence of random numbers. Its functions may be passed around on their own. */
export interface RandomSource {
  /** The next number, uniform between 0 and 1 and never equal to either. */
  readonly uniform: () => number;
  /** The next number, normal with mean 0 and variance 1. */
  readonly normal: () => number;
}

/**
 * Random numbers that are the same in every run. Different seeds, and different streams of one seed, are independent
 * of each other and of every Brownian path. They are not fit for cryptography.
 *
 * @example
 * ```ts
 * import { randomSource } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const draws = Array.from({ length: 10_000 }, randomSource(1).normal);
 * assert(Math.abs(draws.reduce((sum, x) => sum + x * x, 0) / draws.length - 1) < 0.05);
 * ```
 */
export function randomSource(seed: number, stream = 0): RandomSource {
  checkArguments("randomSource", arguments, 2);
  const action = "make random numbers";
  const key = streamKey(streamKey(checkSeed(action, seed), -1), checkInteger(action, "stream", stream, 0));
  let counter = 0;
  return { uniform: () => uniformAt(key, counter++), normal: () => normalAt(key, counter++) };
}
