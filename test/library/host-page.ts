import { once } from "node:events";
import express from "express";
import { onTestFinished } from "vitest";
import { createMayfly } from "../../src/index.ts";
import { toNodeListener } from "../../src/platforms/node/index.ts";

/** An application with `html` as its own page, and Mayfly under /chat, for one test. */
export async function hostPage(html) {
  const mayfly = createMayfly({ basePath: "/chat", env: {} });
  const app = express().use("/chat", toNodeListener(mayfly));
  const server = app.get("/", (_, response) => response.send(html)).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(async () => {
    await mayfly.close();
    server.close().closeAllConnections();
  });
  return { url: `http://127.0.0.1:${server.address().port}`, rooms: mayfly.rooms };
}
