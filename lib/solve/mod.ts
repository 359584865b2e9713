/** The driver: `solve`, its options and its results. @module */
export type { StateFunction, TimeFunction } from "./callback.ts";
export type { FieldProblem, Method, NoisePath, Problem, Tolerance } from "./contracts.ts";
export { type Controller, stepController, type StepControllerOptions, type StepJudge } from "./controller.ts";
export type { SolutionEvent } from "./events.ts";
export type { Norm } from "./norms.ts";
export type { EventRule, SolveOptions, StepOptions } from "./options.ts";
export type { Span } from "./problem.ts";
export { type SampledSignal, sampledSignal, type SampledSignalSpec } from "./sampled_signal.ts";
export { type Solution, SolveError } from "./solution.ts";
export { type SavedOf, solve } from "./solve.ts";
export type { Stats } from "./stats.ts";
export { type SingleStep, type Step, type Stepper, stepper, takeStep } from "./stepper.ts";
