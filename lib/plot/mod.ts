/** Figures and tables that show themselves in a notebook cell. @module */
export { animate, type Animation, type AnimationOptions } from "./animation.ts";
export { type Checklist, checklist, type CheckOptions, type NearOptions } from "./checklist.ts";
export { type Table, table, type TableCell, type TableOptions } from "./table.ts";
export type { ColorScale, SeriesStyle } from "./chart.ts";
export { type FieldOptions, fieldPlot, type SnapshotOptions, snapshots } from "./field_plots.ts";
export { type Figure, panels, type PanelsOptions } from "./figure.ts";
export { fitPlot, type FitPlotOptions } from "./fit_plot.ts";
export type { SaveOptions } from "./formats/save_options.ts";
export { heatMap, type HeatMapOptions } from "./heat_map.ts";
export type { History, Part } from "./history.ts";
export { type Label, type Tex, tex } from "./label.ts";
export { type LineInput, type LineOptions, linePlot, type MeanHistory } from "./line_plot.ts";
export type { AxesOptions, FigureOptions } from "./options.ts";
export {
  type DistributionOptions,
  distributionPlot,
  histogram,
  type HistogramOptions,
  type Samples,
} from "./sample_plots.ts";
export type { Appearance, Series } from "./series.ts";
export type { Swept } from "./sweep_plots.ts";
export { type SphereOptions, spherePlot, type SphereSeries } from "./sphere_plot.ts";
export {
  convergencePlot,
  type ConvergencePlotOptions,
  workPrecisionPlot,
  type WorkPrecisionPlotOptions,
} from "./study_plots.ts";
