/** The times at which a formula jumps or has a kink, whatever the state is. */
import { jumpTimes } from "../formula/graph/jump_times.ts";
import { perProgram, type Program } from "../formula/graph/program.ts";

/** The search reaches this share of the span beyond its ends, since a step must also know of a jump at its very end. */
const OVERHANG = 2 ** -30;
/** An endless span is searched in stretches that grow by this factor, until so many stops or stretches are had. */
const GROWTH = 8, ENOUGH_STOPS = 1024, ENOUGH_STRETCHES = 24;

const timeFirst = perProgram(({ graph, inputs: [x, t, ...others], outputs }: Program): Program => {
  return { graph, inputs: [t, x, ...others], outputs };
});

/** The stops of a program whose input number `time`, 0 or 1, is the time. */
export function formulaStops(
  program: Program,
  time: number,
  parameters: Float64Array,
  [first, last]: readonly number[],
): number[] {
  const search = (from: number, to: number) => {
    const margin = OVERHANG * (to - from);
    return jumpTimes(time === 0 ? program : timeFirst(program), parameters, from - margin, to + margin);
  };
  if (Number.isFinite(last)) return search(first, last);
  let stops: number[] = [];
  for (let k = 0, from = first; k < ENOUGH_STRETCHES && stops.length < ENOUGH_STOPS; k++) {
    const to = first + Math.sign(last) * GROWTH ** k;
    stops = stops.concat(search(from, to));
    from = to;
  }
  return stops;
}
