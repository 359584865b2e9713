/**
 * Figures in a browser tab, where they can be zoomed and turned, through nodeplotlib.
 *
 * The page loads Plotly and its fonts from the internet, so it is blank offline.
 *
 * @module
 */
import { checkArguments } from "../array/arguments.ts";
import { loading } from "../platform/interrupt.ts";
import { checkFlag, checkInteger, checkOptions } from "../array/checks.ts";
import { packageUrl, requireFrom } from "../platform/host.ts";
import { chartOf, type Figure } from "./figure.ts";
import { toPlotly } from "./plotly.ts";

/** The options of {@linkcode openInBrowser}. */
export interface BrowserOptions {
  /** The port on 127.0.0.1. By default a free one. */
  readonly port?: number;
  /** Whether to start the system's browser. Default true. */
  readonly open?: boolean;
}

/** A page that is being served. */
export interface BrowserPage {
  /** Its address. */
  readonly url: string;
  /** Stops the server. It also stops when the last tab that shows the page is closed. */
  close(): Promise<void>;
}

const LOOPBACK = "127.0.0.1";

/** A way to load the parts of nodeplotlib. Nobody may call it `require`, since publishing rewrites calls of that name. */
async function loadNodeplotlib(action: string): Promise<ReturnType<typeof requireFrom>> {
  try {
    // Only an import makes it a dependency of the package: resolving its name does not.
    await loading(import("nodeplotlib"));
  } catch (cause) {
    if (Object(cause).code !== "ERR_MODULE_NOT_FOUND") throw cause;
    throw new Error(`Cannot ${action}: that needs an optional package. Run: npm install nodeplotlib`, { cause });
  }
  return requireFrom(packageUrl("npm:nodeplotlib@1.1.2"));
}

/**
 * Serves the data of a figure on the loopback interface, and opens a browser tab with a plot for each panel.
 *
 * It needs the permissions `read`, `env`, `sys` and `net`, and `run` to start the browser.
 *
 * The page loads Plotly and fonts from the internet, and shows formulas as their source. Other users of the same
 * machine can read it.
 *
 * @example
 * ```ts ignore
 * import { linePlot } from "@lieflow/lieflow/plot";
 * import { openInBrowser } from "@lieflow/lieflow/plot/browser";
 *
 * const page = await openInBrowser(linePlot({ x: [0, 1, 2], y: [0, 1, 4] }));
 * console.log(page.url);
 * ```
 */
export async function openInBrowser(figure: Figure, options: BrowserOptions = {}): Promise<BrowserPage> {
  checkArguments("openInBrowser", arguments, 2);
  const action = "open the figure in a browser";
  checkOptions(action, options, ["port", "open"]);
  const port = checkInteger(action, "port", options.port ?? 0, 0, 65535);
  const open = checkFlag(action, "open", options.open ?? true);
  const plots = toPlotly(chartOf(action, "the figure", figure));

  // nodeplotlib's own `plot` listens on every interface, so we assemble the same server from its parts.
  const load = await loadNodeplotlib(action);
  const { of } = load("rxjs"), { NestFactory } = load("@nestjs/core");
  const { ServerModule } = load("./lib/server/server.module.js");
  const { PlotsService } = load("./lib/server/plots/plots.service.js");
  const { BridgeService } = load("./lib/server/services/bridge.service.js");
  const app = await NestFactory.create(ServerModule, { logger: false, abortOnError: false });
  for (const { data, layout } of plots) app.get(PlotsService).addPlot({ data: of(data), layout: of(layout) });
  await app.listen(port, LOOPBACK);

  const server = app.getHttpServer(), url = `http://${LOOPBACK}:${server.address().port}/`;
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> =>
    closing ??= Promise.resolve().then(() => {
      server.closeAllConnections();
      return app.close();
    });
  app.get(BridgeService).shutdown$.subscribe(close);
  try {
    if (open) load("./lib/utils/open-window.js").openWindow(url);
  } catch (error) {
    await close();
    throw error;
  }
  return { url, close };
}
