/// <reference lib="dom" />
import { formula, ode, solve } from "@lieflow/lieflow";
import { linePlot, panels } from "@lieflow/lieflow/plot";

const oscillator = ode({
  f: formula((_, [x, v], { mu }) => [v, mu * (1 - x * x) * v - x]),
  parameters: { mu: 2 },
  y0: [0.5, 0],
  span: [0, 40],
});

const slider = document.querySelector("input")!;

async function draw(): Promise<void> {
  const mu = slider.valueAsNumber;
  // The formula is compiled once, whatever the parameter.
  const solution = solve(oscillator, { parameters: { mu } });
  const svg = await panels([
    linePlot(solution, { components: [0], xLabel: "t", yLabel: "x" }),
    linePlot(solution, { against: 0, xLabel: "x", yLabel: "x′" }),
  ]).toSvg();
  if (mu !== slider.valueAsNumber) return;
  document.querySelector("#figure")!.innerHTML = svg;
  document.querySelector("output")!.value = `= ${mu}, x(40) = ${solution.final.get(0).toFixed(5)}`;
}

slider.addEventListener("input", draw);
draw();
