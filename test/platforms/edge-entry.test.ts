import { EdgeRuntime } from "edge-runtime";
import { build } from "esbuild";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import * as edge from "../../src/edge.ts";
import * as node from "../../src/index.ts";
import { openRoomOfTwo, request } from "../support/api.ts";
import { dump, startStore } from "../support/stores.ts";
import { startWorker } from "../support/worker.ts";
import { joinAndListen, untilLetGo } from "./serverless.ts";

test("the edge entry exports what the Node entry does", () => {
  expect(Object.keys(edge).sort()).toEqual(Object.keys(node).sort());
});

test.each([{}, { REDIS_URL: "redis://127.0.0.1" }])("with %o it asks for Upstash", (env) => {
  expect(() => edge.createMayfly({ env })).toThrow("Set UPSTASH_REDIS_REST_URL and UPSTASH_REDIS_REST_TOKEN");
});

test.each([
  ["1", 201],
  ["", 403],
])("in the Edge runtime it trusts x-real-ip only on Vercel: VERCEL=%s gives %i", async (VERCEL, status) => {
  const store = await startStore("upstash");
  onTestFinished(store.stop);
  // With the browser as its platform, a Node import fails the build.
  const bundle = await build({
    entryPoints: ["src/edge.ts"],
    bundle: true,
    globalName: "library",
    write: false,
  });
  const env = { ...store.env, VERCEL, IP_ALLOWLIST: "203.0.113.7" };
  const { context } = new EdgeRuntime({
    initialCode: bundle.outputFiles[0].text,
    extend: (globals) => Object.assign(globals, { process: { env } }),
  });
  const init = { method: "POST", headers: { "x-real-ip": "203.0.113.7" } };
  const response = await context.library
    .createMayfly()
    .fetch(new context.Request("http://localhost/api/rooms", init));
  expect(response.status).toBe(status);
});

describe("in another Worker", () => {
  let worker;
  beforeAll(async () => {
    worker = await startWorker({ entry: "test/platforms/embedding-worker.ts" });
    return worker.stop;
  });

  test.each(["sse", "socket"])(
    "a mounted Mayfly streams on %s, and lets go when the client leaves",
    async (transport) => {
      const { ada, bo } = await openRoomOfTwo(`${worker.url}/chat`);
      const stream = await bo.listen({ transport });
      await ada.send("Hello");
      await expect.poll(stream.texts).toEqual(["Hello"]);
      stream.close();
      await untilLetGo(worker, ada, bo);
    },
  );

  test.each(["sse", "websocket"])(
    "the typed client talks on %s, encrypted and with a password",
    async (transport) => {
      const password = "correct horse";
      const created = await request("POST", `${worker.url}/create`, {
        body: { server: `${worker.url}/chat`, password },
      });
      const { link } = created.body;
      const { client, texts } = await joinAndListen(link, { password });
      const echoing = request("POST", `${worker.url}/echo`, { body: { link, password, transport } });
      await expect
        .poll(() => client.getSnapshot().members.find(({ name }) => name === "Echo")?.presence)
        .toBe("online");
      await client.send("A secret");
      expect(String((await echoing).body)).toBe("Echoed");
      await expect.poll(() => texts).toEqual(["A secret", `A secret, on ${transport}`]);
      expect(await dump(worker.redis)).not.toContain("A secret");
    },
  );
});
