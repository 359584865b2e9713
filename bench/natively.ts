/** The same work through the system's C compiler. */
import { useCompiler, useWebAssembly } from "@lieflow/lieflow/native";
import type { Case } from "./row.ts";

/** A case with `./native`, or none if there is no compiler. Its first call builds only what is not in the cache yet. */
export function natively<Result>(work: Case<Result>): Case<Result>[] {
  const name = `${work.name}, native`;
  try {
    useCompiler();
  } catch (error) {
    console.error(`The case "${name}" is skipped. ${(error as Error).message}`);
    return [];
  }
  useWebAssembly();
  async function run(tolerance: number): Promise<Result> {
    useCompiler();
    try {
      return await work.run(tolerance);
    } finally {
      useWebAssembly();
    }
  }
  return [{ ...work, name, run, peersOf: work.peersOf ?? work.name }];
}
