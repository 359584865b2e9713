/** Files: pulses as JSON and as sampled CSV. Every write is atomic. @module */
export { loadPulse, type PulseRecord, type SamplingOptions, savePulse, writePulseCsv } from "./pulse_file.ts";
