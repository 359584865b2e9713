/** The driver: `solve`, its options and its results. @module */
export type { StateFunction, TimeFunction } from "../model/callback.ts";
export type { NoisePath, Tolerance } from "../core/context.ts";
export type { FieldProblem, Method, Problem } from "../core/contracts.ts";
export { type Controller, stepController, type StepControllerOptions, type StepJudge } from "./stepping/controller.ts";
export type { SolutionEvent } from "./events/events.ts";
export type { EventRule, EventRules, TimedEventRule } from "./events/rules.ts";
export type { SolveOptions, StepperOptions } from "./options.ts";
export type { Norm } from "./stepping/norms.ts";
export type { StepOptions } from "./stepping/options.ts";
export type { Span } from "../model/problem.ts";
export { type SampledSignal, sampledSignal, type SampledSignalSpec } from "../model/sampled_signal.ts";
export { type Solution, SolveError } from "./output/solution.ts";
export { type SavedOf, solve } from "./solve.ts";
export type { Stats } from "../core/stats.ts";
export { type SingleStep, type Step, type Stepper, stepper, takeStep } from "./stepper.ts";
