/** Where a solve stands. */
export interface Position {
  readonly t: number;
  readonly y: Float64Array;
  /** 1 or −1. */
  readonly direction: number;
  /** The time that the coming steps may not cross. */
  readonly stop: number;
  /** The length of the span. */
  readonly length: number;
}
