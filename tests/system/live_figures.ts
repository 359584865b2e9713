// @ts-nocheck: tests are untyped
/** Steps that work live figures with a real pointer, for the test that has JupyterLab and Chromium running. */
import { pathToFileURL } from "node:url";
import { schrodinger, solve, terms } from "../../lib/mod.ts";
import { assertFollows, runs } from "../plot/read_svg.ts";
import { assert, assertClose, assertEquals } from "../support/assert.ts";

const CELL = `
import { schrodinger, solve, terms } from "@lieflow/lieflow";
import { linePlot, panels, spherePlot } from "@lieflow/lieflow/plot";
const H = terms([[[0.5, 0], [0, -0.5]], (t) => t], [[0, 0.4], [0.4, 0]]);
const sweep = solve(schrodinger({ H, y0: [1, 0], span: [-60, 60] }));
const figure = linePlot({ ...sweep, label: "<b>stay</b>" }, { part: "density", components: [0] });
await figure.save("sweep.html");
figure`;

const WIDE =
  `panels([spherePlot({ y: [[1, 0, 0], [0, 1, 0]] }, { width: 900, height: 200 }), linePlot({ x: [0, 1], y: [0, 1] }, { width: 1800 })])`;

function exactDensity() {
  const H = terms([[[0.5, 0], [0, -0.5]], (t) => t], [[0, 0.4], [0.4, 0]]);
  const solution = solve(schrodinger({ H, y0: [1, 0], span: [-60, 60] }));
  return (t) => (({ re, im }) => re.get(0) ** 2 + im.get(0) ** 2)(solution.at(t));
}

/** The SVG that a live figure shows, once it differs from `before`. */
async function picture(figure, before?) {
  const node = await figure.locator(".picture").elementHandle();
  await figure.page().waitForFunction(([node, before]) => node.innerHTML !== before, [node, before]);
  return node.innerHTML();
}

async function drag(page, from, to) {
  await page.mouse.move(...from);
  await page.mouse.down();
  await page.mouse.move(...to, { steps: 2 });
  await page.mouse.up();
}

/** Zooms in on the oscillation, compares the line and the pointer's reading with the solution, and goes back. */
async function explore(figure, density) {
  const page = figure.page(), whole = await picture(figure), { toX, toY } = runs(whole);
  await figure.locator(".picture").scrollIntoViewIfNeeded();
  const { a, e, f } = await figure.locator(".panel").evaluate((node) =>
    (({ a, e, f }) => ({ a, e, f }))(node.getScreenCTM())
  );
  const screen = (t, y) => [e + a * (t - toX(0)) / (toX(1) - toX(0)), f + a * (y - toY(0)) / (toY(1) - toY(0))];
  await drag(page, screen(40, 0.41), screen(44, 0.32));
  const close = await picture(figure, whole), view = runs(close);
  assertClose([view.toX(0), view.toX(view.width)], [40, 44], 0.3);
  assertFollows(close, density);

  await page.mouse.move(e + a * 250, f + a * 150);
  const [label, ...values] = (await figure.locator(".readout:visible").textContent()).split("\n");
  const [t, y] = values.map((line) => Number(line.split(" = ")[1]));
  assertEquals(label, "<b>stay</b>");
  assertClose([t, 1e3 * y], [42, 1e3 * density(t)], 0.6);
  await page.mouse.dblclick(e + a * 250, f + a * 150);
  assertEquals(await picture(figure, close), whole);
}

export async function liveFigureSteps(t, lab) {
  const density = exactDensity();

  await t.step("zooms and reads a figure in a cell, and shrinks a wide one", async () => {
    const [output, wide] = await lab.run(CELL, WIDE);
    await explore(output, density);
    const before = await picture(wide);
    await wide.locator(".picture").scrollIntoViewIfNeeded();
    const [drawn, room, ball] = await Promise.all(
      [wide.locator(".picture > svg"), wide, wide.locator("circle")].map((each) => each.boundingBox()),
    );
    assert(drawn.x + drawn.width <= room.x + room.width + 1, "the panels are cut off");
    await drag(lab.page, [ball.x + 20, ball.y + 20], [ball.x + 50, ball.y + 30]);
    await picture(wide, before);
  });

  await t.step("shows the plain picture in a cell that is not trusted", async () => {
    await lab.page.evaluate(() => jupyterapp.shell.currentWidget.content.model.cells.get(0).trusted = false);
    await lab.output(0).locator(".picture").waitFor({ state: "detached" });
    const image = await lab.output(0).locator("img").elementHandle();
    await lab.page.waitForFunction((node) => node.complete, image);
    assert(await image.evaluate((node) => node.naturalWidth > 500 && node.offsetWidth > 500));
    assertEquals(await lab.output(0).locator("script").count(), 0);
  });

  await t.step("zooms and reads a saved page, offline", async () => {
    const context = await lab.browser.newContext({ offline: true });
    try {
      const page = await context.newPage(), complaints = [];
      page.setDefaultTimeout(180_000);
      page.on("console", (message) => complaints.push(message.text())).on(
        "pageerror",
        (error) => complaints.push(error),
      );
      await page.goto(pathToFileURL(lab.folder.path("sweep.html")).href);
      await explore(page.locator("body"), density);
      assertEquals(await page.evaluate(async () => [...await document.fonts.ready].map((font) => font.status)), [
        "loaded",
      ]);
      assertEquals(complaints, []);
    } finally {
      await context.close();
    }
  });
}
