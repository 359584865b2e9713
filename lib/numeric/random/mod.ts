/** Random numbers and statistics. @module */
export { fastCos, fastSin } from "./fast_trig.ts";
export { type RandomSource, randomSource } from "./random.ts";
export { type IntervalOptions, type MeanInterval, meanInterval, normalCdf, quantile } from "./statistics.ts";
