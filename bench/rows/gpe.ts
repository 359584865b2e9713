/** A condensate on 256² points, for 100 Strang steps. The time includes building the problem. */
import { centreIs, type Cloud, expansion } from "../condensate.ts";
import type { Case } from "../row.ts";

const check = centreIs(0.044898971936, -0.124251677403);

export default [
  { name: "gpe", run: () => expansion([256, 256], 100)(), check },
  { name: "gpe, every step saved", run: () => expansion([256, 256], 100, true)(), check, peersOf: "gpe" },
] satisfies Case<Cloud>[];
