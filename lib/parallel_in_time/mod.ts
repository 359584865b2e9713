/** Several time steps of one solve at once, on workers. @module */
export { type ParallelOptions, type ParallelSolution, parallelSolve } from "./parallel_solve.ts";
