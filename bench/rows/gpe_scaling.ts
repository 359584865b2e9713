/** The cost per point of a Strang step as the grid grows, and the memory that 128³ points take. */
import { memoryUsage } from "node:process";
import { centreIs, type Cloud, expansion } from "../condensate.ts";
import type { Case } from "../row.ts";

const CENTRES = [
  [64, -0.117196568992, 0.316653657988],
  [128, -0.119081399161, 0.317745621320],
  [256, -0.119080768603, 0.317746161272],
  [512, -0.119080768604, 0.317746161282],
  [1024, -0.119080768604, 0.317746161282],
];

const perPoint = (seconds: number, { grid }: Cloud, steps: number) =>
  `${(1e9 * seconds / steps / grid.size).toFixed(1)} ns per point and step`;

/** Only the first call builds the problem. The peer does not time that either. */
function builtOnce(shape: number[], steps: number): () => Cloud {
  let work: () => Cloud;
  return () => (work ??= expansion(shape, steps))();
}

const squares = CENTRES.map(([n, re, im]): Case<Cloud> => ({
  name: `gpe ${n}²`,
  run: builtOnce([n, n], 20),
  check: centreIs(re, im),
  remark: (seconds, cloud) => perPoint(seconds, cloud, 20),
}));

/** It runs first, and the memory is read after the first call, so that no other work counts. */
let megabytes: number;
const solveCube = builtOnce([128, 128, 128], 10);
const cube: Case<Cloud> = {
  name: "gpe 128³",
  run() {
    const cloud = solveCube();
    megabytes ??= memoryUsage().rss / 1e6;
    return cloud;
  },
  check: centreIs(-0.034687099840, -0.345662113694),
  remark: (seconds, cloud) => `${perPoint(seconds, cloud, 10)}; ${Math.round(megabytes)} MB resident`,
};

export default [cube, ...squares];
