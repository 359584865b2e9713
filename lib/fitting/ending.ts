/** How a search has ended. */
interface Ending {
  readonly converged: boolean;
  readonly aborted: boolean;
  readonly iterations: number;
  /** If no step helps any more, why the point is no minimum. */
  readonly stuck: string | false;
}

/** The `message` of a search's result. */
export function endingOf({ converged, aborted, iterations, stuck }: Ending): string {
  if (converged) return "a minimum is reached";
  if (aborted) return "the signal stopped the search";
  if (stuck) return `no step leads further down, although ${stuck}`;
  return `maxIterations (${iterations}) is used up. Go on from these parameters, or raise it`;
}
