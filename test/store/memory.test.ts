import { expect, test } from "vitest";
import { internalsOf } from "../../src/mayfly.ts";
import { openRoom, openRoomOfTwo } from "../support/api.ts";
import { deploy } from "../support/deployment.ts";

test("an expired room is freed without being asked for", async () => {
  const { url, servers } = await deploy("memory");
  const { store } = internalsOf(servers[0].mayfly).server.service;
  const { ada } = await openRoomOfTwo(url, { ttlSeconds: 2 });
  await ada.send("x".repeat(10_000));
  expect(store.bytes).toBeGreaterThan(10_000);
  await expect.poll(() => store.bytes).toBe(0);
  expect((await store.scan(10)).roomIds).toEqual([]);
});

test("a full store takes nothing more, loses nothing, and has space again after a destroy", async () => {
  const { url } = await deploy("memory", { env: { MEMORY_MAX_BYTES: "60000" } });
  const { ada } = await openRoomOfTwo(url);
  const send = () => ada.outcome("POST", "/messages", { text: "x".repeat(16_000) });
  expect([await send(), await send(), await send()]).toEqual(["201", "201", "503 store-unavailable"]);
  expect(await ada.texts()).toHaveLength(2);
  await ada.ok("DELETE");
  await openRoom(url);
});
