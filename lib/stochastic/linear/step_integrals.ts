import type { Workspace } from "../../wasm/workspace.ts";
import type { Increments } from "../noise/contracts.ts";
import { IteratedIntegrals } from "../noise/integrals.ts";
import type { Mesh } from "../noise/mesh.ts";
import type { Locate } from "./series.ts";

/** Finds the words of one to three indices in `integrals`. */
export function locateIn({ single, double, triple }: IteratedIntegrals): Locate {
  return (word) => [[single, double, triple][word.length - 1], word.reduce((at, i) => at * single.length + i, 0)];
}

/** The iterated integrals that one step of a series needs. */
export class StepIntegrals {
  readonly #noise: Increments;
  /** 1, h, h²/2 and h³/6. */
  readonly #time: Float64Array;
  /** Jᵢ, Jᵢ₀ and J₀ᵢ. */
  readonly #dw: Float64Array;
  readonly #inner: Float64Array;
  readonly #outer: Float64Array;
  readonly #iterated?: IteratedIntegrals;

  /** `longest` is the most noise indices in a word. `substeps` is the user's number of pieces, if there is one. */
  constructor(noise: Increments, workspace: Workspace, longest: number, substeps?: number) {
    this.#noise = noise;
    this.#time = workspace.copy([1, 0, 0, 0]);
    [this.#dw, this.#inner, this.#outer] = workspace.several(3, noise.dw.length);
    if (longest > 1 || substeps) {
      this.#iterated = new IteratedIntegrals(noise, longest > 2 ? 3 : 2, workspace, substeps);
    }
  }

  readonly locate: Locate = (word) => {
    const noises = word.filter((i) => i > 0);
    if (noises.length === 0) return [this.#time, word.length];
    if (noises.length > 1) return locateIn(this.#iterated!)(word);
    return [word.length === 1 ? this.#dw : word[0] > 0 ? this.#inner : this.#outer, noises[0] - 1];
  };

  /**
   * Takes Jᵢ = `dw` and Jᵢ₀ = `dz`. The symmetric parts of the longer words follow from them, and commuting noise needs
   * no more. With `dz`, a Lévy area is its mean given both, which leaves a third of its variance.
   */
  setGaussian(h: number, dw: Float64Array, dz?: Float64Array): void {
    const m = dw.length, n = m + 1, inner = this.#inner;
    for (let i = 0; i < m; i++) this.#dw[i] = dw[i], inner[i] = dz ? dz[i] : h * dw[i] / 2;
    this.#complete(h);
    if (!this.#iterated) return;
    const { double, triple } = this.#iterated;
    for (let i = 0; i < m; i++) {
      for (let j = 0; j < m; j++) {
        const ij = (i + 1) * n + j + 1;
        double[ij] = dw[i] * dw[j] / 2 + (dz ? (dz[i] * dw[j] - dw[i] * dz[j]) / h : 0);
        for (let k = 0; triple.length > 0 && k < m; k++) triple[ij * n + k + 1] = dw[i] * dw[j] * dw[k] / 6;
      }
    }
  }

  /** Reads the step in the user's number of pieces, or else a polygon from corner to corner. */
  readPieces(t: number, h: number): void {
    this.#iterated!.read(t, h, 1);
    this.#adopt(h);
  }

  /** Reads the step in pieces that end on a mesh. */
  readOnGrid(t: number, h: number, mesh: Mesh): void {
    this.#iterated!.readOnGrid(t, h, mesh);
    this.#adopt(h);
  }

  #adopt(h: number): void {
    const { single, double } = this.#iterated!, n = single.length;
    for (let i = 1; i < n; i++) this.#dw[i - 1] = single[i], this.#inner[i - 1] = double[i * n];
    this.#complete(h);
  }

  #complete(h: number): void {
    const time = this.#time;
    time[1] = h, time[2] = h * h / 2, time[3] = h * h * h / 6;
    for (let i = 0; i < this.#noise.dw.length; i++) this.#outer[i] = h * this.#dw[i] - this.#inner[i];
  }
}
