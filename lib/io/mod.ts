/** Files: tables of measurements, CSV, NumPy arrays, sparse matrices and pulses. Every write is atomic. @module */
export { type SampledSignal, sampledSignal, type SampledSignalSpec } from "../model/sampled_signal.ts";
export { type CsvOptions, type CsvSource, writeCsv } from "./csv_export.ts";
export { readMatrixMarket } from "./matrix_market.ts";
export { type NpyOptions, readNpy, writeNpy } from "./npy.ts";
export { readNpz, writeNpz } from "./npz.ts";
export {
  loadPulse,
  type PulseCsvOptions,
  type PulseRecord,
  type PulseSource,
  savePulse,
  writePulseCsv,
} from "./pulse_file.ts";
export { type NamedColumns, readTable, type ReadTableOptions } from "./table.ts";
