import { Redis } from "ioredis";
import { expect, onTestFinished, test } from "vitest";
import { openRoomOfTwo, outcomeOf, request } from "../support/api.ts";
import { deploy } from "../support/deployment.ts";

function connectToEach({ nodes }) {
  const clients = nodes.map(({ url }) => new Redis(url, { protocol: 2 }).on("error", () => {}));
  onTestFinished(() => {
    for (const client of clients) client.disconnect();
  });
  return clients;
}

test("rooms spread over three nodes, each with its keys and its sharded channel on one", async () => {
  const { urls, cluster, servers } = await deploy("cluster", { instances: 2 });
  const nodes = connectToEach(cluster);
  const roomIds = [];
  for (let i = 0; i < 30; i++) {
    const { room, ada, bo } = await openRoomOfTwo(urls[0]);
    const stream = await bo.via(urls[1]).listen();
    await ada.send("Across");
    await stream.next("message.created");
    roomIds.push(room.roomId);
  }
  for (const node of nodes) {
    const rooms = (await node.keys("meta:*")).map((key) => key.replace("meta:", "room:"));
    expect(rooms.length).toBeGreaterThan(0);
    expect((await node.pubsub("SHARDCHANNELS")).sort()).toEqual(rooms.sort());
    expect(await node.pubsub("CHANNELS")).toEqual([]);
  }
  const listed = [];
  let cursor;
  do {
    const page = await servers[0].mayfly.rooms.list({ cursor, limit: 8 });
    listed.push(...page.rooms.map(({ id }) => id));
    cursor = page.cursor;
  } while (cursor);
  expect(listed.sort()).toEqual(roomIds.sort());
});

test("a stream follows its room when the slot moves to another node", async () => {
  const { urls, cluster } = await deploy("cluster", { instances: 2 });
  const nodes = connectToEach(cluster);
  const { room, ada, bo } = await openRoomOfTwo(urls[0]);
  const stream = await bo.via(urls[1]).listen();
  const keysOn = await Promise.all(nodes.map((node) => node.keys(`*{${room.roomId}}`)));
  const fromIndex = keysOn.findIndex((keys) => keys.length > 0);
  const [from, to] = [nodes[fromIndex], nodes[(fromIndex + 1) % 3]];
  const slot = await from.cluster("KEYSLOT", room.roomId);
  const toId = await to.cluster("MYID");
  await to.cluster("SETSLOT", slot, "IMPORTING", await from.cluster("MYID"));
  await from.cluster("SETSLOT", slot, "MIGRATING", toId);
  const keys = await from.cluster("GETKEYSINSLOT", slot, 10);
  await from.migrate("127.0.0.1", to.options.port, "", 0, 5_000, "KEYS", ...keys);
  for (const node of [to, ...nodes]) await node.cluster("SETSLOT", slot, "NODE", toId);
  await ada.send("Moved");
  await expect.poll(stream.texts).toEqual(["Moved"]);
});

test("the limit on an address holds in a cluster", async () => {
  const { url } = await deploy("cluster", { env: { RATE_LIMIT_CREATE: "1" } });
  const create = async () => outcomeOf(await request("POST", `${url}/api/rooms`));
  expect([await create(), await create()]).toEqual(["201", "429 rate-limited"]);
});
