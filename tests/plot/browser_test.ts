// @ts-nocheck: tests are untyped
import { openInBrowser } from "../../lib/plot/browser.ts";
import { heatMap, linePlot, panels } from "../../lib/plot/mod.ts";
import { assert, assertEquals, assertRejects } from "../support/assert.ts";
import { permitted } from "../support/permissions.ts";

/** Asks for the plots as the page does, by the long polling of Socket.IO. */
async function readPlots(url, count) {
  const send = async (address, body?) => (await fetch(address, body && { method: "POST", body })).text();
  const start = `${url}socket.io/?EIO=4&transport=polling`;
  const session = `${start}&sid=${JSON.parse((await send(start)).slice(1)).sid}`;
  await send(session, "40");
  await send(session);
  await send(session, '42["readplots"]');
  const plots = [];
  for (let polls = 0; polls < count && plots.length < count; polls++) {
    plots.push(...(await send(session)).split("\x1e").map((packet) => JSON.parse(packet.slice(2))[1]));
  }
  return plots;
}

Deno.test("openInBrowser() serves a figure's data on loopback, with labels as text", {
  ignore: !permitted("read", "env", "sys", "net"),
}, async () => {
  const figure = panels([linePlot({ x: [0, 1, 2], y: [3, NaN, 5], label: "<b>" }), heatMap([[1, 2, 3], [4, 5, 6]])]);
  const { url, close } = await openInBrowser(figure, { open: false });
  try {
    assertEquals(new URL(url).hostname, "127.0.0.1");
    assert((await (await fetch(url)).text()).includes("Nodeplotlib"));
    const [{ data: [line] }, { data: [map] }] = await readPlots(url, 2);
    assertEquals([line.y, line.name], [[3, null, 5], "&#60;b&#62;"]);
    assertEquals(map.z, [[1, 4], [2, 5], [3, 6]]);
    await assertRejects(
      () => openInBrowser(figure, { open: false, port: Number(new URL(url).port) }),
      Error,
      "EADDRINUSE",
    );
  } finally {
    await close();
  }
});
