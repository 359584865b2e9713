/** The exponential of large matrices through OpenBLAS. */
import { useOpenBlas } from "@lieflow/lieflow/native";
import { expmCases } from "../random_matrices.ts";

/** Loads OpenBLAS as the Python peers do: on one thread, with the kernel that it picks itself. */
function loaded(): boolean {
  Deno.env.set("OPENBLAS_NUM_THREADS", "1");
  for (const name of ["OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"]) Deno.env.delete(name);
  try {
    useOpenBlas();
    return true;
  } catch (error) {
    console.error(`The row expm_native is skipped. ${(error as Error).message}`);
    return false;
  }
}

export default loaded() ? expmCases(256, ", OpenBLAS") : [];
