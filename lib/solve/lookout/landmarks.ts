import { plainContext } from "../../core/context.ts";
import type { Problem } from "../../core/contracts.ts";
import { withWorkspace } from "../../wasm/workspace.ts";
import { Channels } from "./channels.ts";
import { PulseSearch } from "./pulses.ts";

/** A feature is short if a radian of it takes less than this share of the span. */
const SHORT = 1 / 100;

/** The jumps of a problem's coefficients on a rising span, and the ends of their short pulses, for work on a fixed mesh. */
export function landmarks({ coefficients = [], start }: Problem, [first, last]: readonly number[]): number[] {
  const position = { t: first, y: start.data, direction: 1, stop: last, length: last - first }, times: number[] = [];
  const vigilance = { radians: 1, cellsAtEdge: 1, always: true, refinement: 1 };
  const stretches = withWorkspace((workspace) =>
    coefficients.filter(({ dependsOn, probe, settledAt }) => dependsOn.t && probe && settledAt === undefined).flatMap(
      (description) => {
        const channels = new Channels(description, plainContext(workspace));
        return new PulseSearch(channels, vigilance, (jumps) => times.push(...jumps)).survey(
          position,
          SHORT * position.length,
        );
      },
    )
  );
  const merged: { from: number; to: number }[] = [];
  for (const { from, to } of stretches.sort((a, b) => a.from - b.from)) {
    const latest = merged.at(-1);
    if (latest && from <= latest.to) latest.to = Math.max(latest.to, to);
    else merged.push({ from, to });
  }
  const smooth = merged.filter(({ from, to }) => !times.some((t) => t >= from && t <= to));
  return [...times, ...smooth.flatMap(({ from, to }) => [from, to])];
}
