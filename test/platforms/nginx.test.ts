import { randomBytes } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { createRoom } from "../../src/client/index.ts";
import { openRoom, openRoomOfTwo, outcomeOf, request } from "../support/api.ts";
import { startServer } from "../support/server.ts";
import { startStore } from "../support/stores.ts";
import { joinAndListen } from "./serverless.ts";
import { startNginx } from "./start-nginx.ts";

/** What compose.yaml runs: two instances on one Redis, behind nginx. */
async function startStack(settings) {
  const store = await startStore("redis");
  const env = { ...store.env, TRUST_PROXY: "1", ADMIN_TOKEN: "admin", ...settings };
  const instances = [await startServer({ env }), await startServer({ env })];
  const nginx = await startNginx(instances.map(({ url }) => url));
  onTestFinished(async () => {
    await nginx.stop();
    await Promise.all(instances.map((instance) => instance.stop()));
    await store.stop();
  });
  return { url: nginx.url, nginx, instances };
}

async function metric({ url }, name) {
  const { body } = await request("GET", `${url}/metrics`, { token: "admin" });
  return Number(new RegExp(`^mayfly_${name} (\\d+)$`, "m").exec(body)[1]);
}

test.each(["sse", "socket"])(
  "%s streams on both instances get each message before the next is sent",
  async (transport) => {
    const { url, instances } = await startStack();
    const { ada, bo } = await openRoomOfTwo(url);
    const streams = [await bo.listen({ transport }), await bo.listen({ transport })];
    const sent = [];
    for (const text of ["one", "two", "three", "four"]) {
      sent.push((await ada.send(text)).text);
      for (const stream of streams) await expect.poll(stream.texts).toEqual(sent);
    }
    for (const instance of instances) {
      expect([await metric(instance, "streams"), await metric(instance, "messages_total")]).toEqual([1, 2]);
    }

    for (const stream of streams) stream.close();
    for (const instance of instances) await expect.poll(() => metric(instance, "feeds")).toBe(0);
  },
);

test("when an instance stops, its members go on through the other and lose nothing", async () => {
  const { url, nginx, instances } = await startStack({ RATE_LIMIT: "off" });
  const { link, roomId } = await createRoom({ server: url, capacity: 5 });
  const members = [];
  for (const transport of ["sse", "websocket"]) members.push(await joinAndListen(link, { transport }));
  await expect.poll(() => members.every(({ client }) => client.getSnapshot().transport)).toBe(true);
  const [leaving, staying] = (await metric(instances[0], "streams")) > 0 ? instances : instances.toReversed();

  const sent = [];
  let stopping = Promise.resolve();
  for (let i = 0; i < 40; i++) {
    if (i === 10) stopping = leaving.stop();
    sent.push((await members[i % 2].client.send(`${i}`)).text);
  }
  await stopping;
  for (const { texts } of members) await expect.poll(() => texts).toEqual(sent);
  await expect.poll(() => metric(staying, "streams")).toBe(2);
  expect(nginx.output()).not.toContain(roomId);
});

test("the address is the one that nginx saw, whatever the client wrote before it", async () => {
  const { url } = await startStack({ IP_DENYLIST: "127.0.0.1" });
  const headers = { "x-forwarded-for": "203.0.113.7" };
  expect(outcomeOf(await request("POST", `${url}/api/rooms`, { headers }))).toBe("403 forbidden address");
});

test("under TRUST_PROXY=2 the address is the one that a proxy before nginx saw", async () => {
  const { url } = await startStack({ IP_ALLOWLIST: "203.0.113.7", TRUST_PROXY: "2" });
  const headers = { "x-forwarded-for": "198.51.100.1, 203.0.113.7" };
  expect(outcomeOf(await request("POST", `${url}/api/rooms`, { headers }))).toBe("201");
});

test("the origin check sees the public host, and not one that the client names", async () => {
  const { url } = await startStack();
  const room = await openRoom(url);
  const foreign = { origin: "http://other.example", "x-forwarded-host": "other.example" };
  expect(outcomeOf(await room.tryJoin({}, foreign))).toBe("403 forbidden origin");
  expect(outcomeOf(await room.tryJoin({}, { origin: url }))).toBe("201");
});

test("a file's chunks pass, and a larger body is refused in Mayfly's own form", async () => {
  const { url } = await startStack();
  const { ada } = await openRoomOfTwo(url);
  await ada.upload(randomBytes(1_200_000));
  expect(await ada.outcome("POST", "/messages", "x".repeat(1_100_000))).toBe("413 too-large");
});
