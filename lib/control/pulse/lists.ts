/** Lists of pulses, with one for each drive. */
import { checkPulse, type Pulse, SLACK } from "./spline.ts";

/** One pulse or a list of them, as a list of pulses of one duration. */
export function checkPulses(action: string, name: string, value: unknown): Pulse[] {
  // A list of numbers is a mistake for one pulse, and not for several.
  if (!Array.isArray(value) || typeof value[0] !== "object") return [checkPulse(action, name, value)];
  const pulses = Array.from(value, (pulse, k) => checkPulse(action, `entry ${k} of ${name}`, pulse));
  const [{ duration }] = pulses, odd = pulses.findIndex((pulse) => Math.abs(pulse.duration / duration - 1) > SLACK / 2);
  if (odd < 0) return pulses;
  throw new RangeError(
    `Cannot ${action}: entry ${odd} of ${name} lasts ${pulses[odd].duration}, but entry 0 ${duration}`,
  );
}

/** What holds the pulses in a result or a record. A `pulse` that has been put into a copy of one replaces its only pulse. */
export function pulsesIn(source: unknown): unknown {
  const { pulse, pulses } = Object(source);
  return pulses?.length > 1 ? pulses : pulse ?? pulses ?? source;
}

/** Whether pulses have the same knots and the same class. */
export function areAlike([first, ...others]: readonly Pulse[]): boolean {
  return others.every(({ smoothness, knots }) =>
    smoothness === first.smoothness && knots.length === first.knots.length &&
    knots.every((t, k) => Math.abs(t - first.knots[k]) <= SLACK * first.duration)
  );
}
