/** Several time steps at once. @module */
export { type ParallelOptions, type ParallelSolution, parallelSolve } from "./parallel_solve.ts";
