/**
 * Finds the features of a function in equally spaced samples. Sixth differences take a smooth background away, and what
 * is left peaks at each pulse, edge, kink and crest. The curvature of such a peak tells how short the feature is.
 */
import { UNDERFLOW } from "../../linalg/operator/operator_use.ts";

/** Samples that a difference reaches on either side. */
const REACH = 3;
/** The fewest samples in which features can be found. */
export const FEWEST_SAMPLES = 2 * REACH + 3;
/** The rate of a feature that the samples do not resolve, such as a jump. No sequence has a higher one. */
export const SHARP = 2;
/** At the ends only a part of a feature shows, so any from this rate on is taken to be sharp. */
const NEARLY_SHARP = 0.9;
/** A feature reaches as far as its differences stay above this share of their peak. */
const TAIL = 1e-9;
/** Differences below this share of a channel's largest value are put down to rounding. */
const ROUNDING = 1e-11;
/** Sixth differences magnify the rounding of the times by up to 64, and the user's code adds its own. */
const TIME_ROUNDING = 256;
/** Noise, as from cancellation or single precision, has peaks at this share of the samples or more, and at least so many. */
const NOISE_DENSITY = 1 / 8, FEWEST_IN_NOISE = 4;
/** The lower quartile of its differences is below this share of the coefficient, and its peaks below this many times that. */
const LOUDEST_NOISE = 1e-6, NOISE_PEAKS = 30;

/** A stretch of samples in which the function changes at some rate. */
export interface Feature {
  /** Its first and last sample. */
  readonly first: number;
  readonly last: number;
  /** In radians from one sample to the next: ωδ for cos ωt at the spacing δ. */
  readonly rate: number;
  /** The peak of its differences. */
  readonly height: number;
}

function sixthDifferences(d: Float64Array, values: Float64Array): void {
  for (let k = 0; k < d.length; k++) {
    d[k] = values[k] + values[k + 6] - 6 * (values[k + 1] + values[k + 5]) + 15 * (values[k + 2] + values[k + 4]) -
      20 * values[k + 3];
  }
}

function featureAt(d: Float64Array, peak: number, noise: number): Feature {
  const end = d.length - 1, height = Math.abs(d[peak]), middle = Math.max(1, Math.min(end - 1, peak));
  const rate = Math.sqrt(Math.abs(d[middle - 1] - 2 * d[middle] + d[middle + 1]) / height);
  const floor = Math.max(noise, TAIL * height), sharp = !(rate < NEARLY_SHARP);
  const fades = (from: number, to: number) => Math.abs(d[to]) <= Math.abs(d[from]) && Math.abs(d[to]) > floor;
  let first = peak, last = peak;
  while (first > 0 && fades(first, first - 1)) first--;
  while (last < end && fades(last, last + 1)) last++;
  return {
    first: first === 0 ? 0 : first + REACH - 1,
    last: last === end ? end + 2 * REACH : last + REACH + 1,
    rate: sharp ? SHARP : rate,
    height,
  };
}

function featuresAbove(noise: number, d: Float64Array): Feature[] {
  const end = d.length - 1, features: Feature[] = [];
  for (let k = 0; k <= end; k++) {
    const size = Math.abs(d[k]);
    if (size <= noise || (k > 0 && size <= Math.abs(d[k - 1])) || (k < end && size < Math.abs(d[k + 1]))) continue;
    features.push(featureAt(d, k, noise));
  }
  return features;
}

/** Finds the features in the channels of one coefficient, window after window, and learns what is noise in them. */
export class FeatureFinder {
  /** For each channel, its largest value so far, and the differences that its noise reached when it last showed. */
  readonly #sizes: number[] = [];
  readonly #noises: number[] = [];
  #largest = 0;
  #room = new Float64Array(0);

  /** The features in samples of channel c, at times up to `distance` samples from zero. What is not finite is sharp. */
  find(values: Float64Array, c: number, distance: number): Feature[] {
    let size = this.#sizes[c] ?? 0, rise = 0, constant = true;
    for (let k = 1; k < values.length; k++) {
      if (values[k] === values[k - 1]) continue;
      const value = Math.abs(values[k]), change = Math.abs(values[k] - values[k - 1]);
      if (value > size && value < Infinity) size = value;
      if (change > rise && change < Infinity) rise = change;
      constant = false;
    }
    if (constant) return [];
    this.#sizes[c] = size;
    this.#largest = Math.max(this.#largest, size);
    if (this.#room.length < values.length) this.#room = new Float64Array(values.length);
    const d = this.#room.subarray(0, values.length - 2 * REACH);
    sixthDifferences(d, values);
    const rounding = ROUNDING * size + TIME_ROUNDING * Number.EPSILON * distance * rise + UNDERFLOW;
    const features = featuresAbove(Math.max(rounding, this.#noises[c] ?? 0), d);
    if (!features.some(({ rate }) => rate === SHARP)) return features;
    const peaks = featuresAbove(0, d).filter(({ rate }) => rate === SHARP);
    if (peaks.length < Math.max(FEWEST_IN_NOISE, d.length * NOISE_DENSITY)) return features;
    const quiet = d.map(Math.abs).sort()[d.length >> 2];
    if (!(quiet < LOUDEST_NOISE * this.#largest)) return features;
    return featuresAbove(Math.max(rounding, this.#noises[c] = NOISE_PEAKS * quiet), d);
  }
}
