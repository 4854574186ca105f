import { describe, expect, test } from "vitest";
import { openRoom, openRoomOfTwo } from "../support/api.ts";
import { deploy } from "../support/deployment.ts";
import { dump, keysOf, REDIS_STORES } from "../support/stores.ts";

const deadlinesOf = async (redis, roomId) => {
  const keys = await keysOf(redis, roomId);
  return Object.fromEntries(
    await Promise.all(keys.map(async (key) => [key.split(":")[0], await redis.pexpiretime(key)])),
  );
};
const sendFile = async (who, content) =>
  who.send("", { files: [{ id: await who.upload(Buffer.from(content)), name: `${content}.txt` }] });
const base64 = (text) => Buffer.from(text).toString("base64");

describe.each(REDIS_STORES)("on %s", (kind) => {
  test("every key has the room's deadline from its first moment, and follows an extension", async () => {
    const { url, redis } = await deploy(kind);
    const room = await openRoom(url);
    const at = room.expiresAt;
    expect(await deadlinesOf(redis, room.roomId)).toEqual({ meta: at });
    const ada = await room.join("Ada");
    await sendFile(ada, "file");
    expect(await deadlinesOf(redis, room.roomId)).toEqual({ meta: at, history: at, messages: at, files: at });
    await ada.ok("PATCH", "", { expiresAt: at + 5_000 });
    expect(Object.values(await deadlinesOf(redis, room.roomId))).toEqual(Array(4).fill(at + 5_000));
    await ada.ok("DELETE");
    expect(await keysOf(redis, room.roomId)).toEqual([]);
  });

  test("joins, sends and uploads that race expiry or destruction leave no key", async () => {
    const { url, redis } = await deploy(kind, { env: { RATE_LIMIT: "off" } });
    const race = async (ttlSeconds) => {
      const room = await openRoom(url, { ttlSeconds, capacity: 1_000 });
      const ada = await room.join("Ada");
      const untilGone = async (act) => {
        while ((await act()).body.error?.code !== "room-not-found");
      };
      const { id } = (await ada.ok("POST", "/files", { size: 1 })).file;
      await Promise.all([
        untilGone(() => room.tryJoin()),
        untilGone(() => ada.call("POST", "/messages", { text: "x" })),
        untilGone(() => ada.call("PUT", `/files/${id}/0`, "x")),
        ttlSeconds > 3 && ada.send("Last").then(() => ada.ok("DELETE")),
      ]);
    };
    await Promise.all([3, 3, 600, 600, 600].map(race));
    expect(await redis.keys("*")).toEqual([]);
  });

  test("a body is in the messages key alone, and whatever is replaced leaves every key at once", async () => {
    const { url, redis } = await deploy(kind);
    const { ada, bo } = await openRoomOfTwo(url, { topic: "doomed topic" });
    const edited = await ada.send("doomed draft", { metadata: "doomed metadata" });
    const deleted = await sendFile(ada, "doomed file");
    const burning = await ada.send("doomed flame", { burn: true });
    const unopened = await bo.send("doomed ember", { burn: true });
    await bo.send("An answer", { replyTo: edited.id });
    await bo.ok("PUT", `/messages/${deleted.id}/reactions`, { reactions: ["doomed reaction"] });
    await ada.ok("PUT", "/state", { value: "doomed state", version: 0 });
    await ada.ok("POST", "/signals", { data: "doomed signal" });
    expect(await dump(redis, "messages:*")).toMatch(/draft.*flame/);
    expect(await dump(redis, "files:*")).toContain(base64("doomed file"));
    expect((await dump(redis, "history:*")) + (await dump(redis, "meta:*"))).not.toMatch(
      /draft|flame|answer|signal"/,
    );

    await ada.ok("PATCH", `/messages/${edited.id}`, { text: "Final" });
    await ada.ok("DELETE", `/messages/${deleted.id}`);
    await bo.ok("POST", `/messages/${burning.id}/open`);
    await bo.ok("DELETE", `/messages/${unopened.id}`);
    await ada.ok("PATCH", "", { topic: "New" });
    await ada.ok("PUT", "/state", { value: "New", version: 1 });
    expect(await dump(redis)).not.toMatch(new RegExp(`doomed|${base64("doomed file")}`));
  });

  test("the oldest message goes with its file and its nonce, and a replay from before it gets reset", async () => {
    const { url, redis } = await deploy(kind, { env: { MAX_MESSAGES: "2" } });
    const { ada, bo } = await openRoomOfTwo(url);
    const { nonce } = await sendFile(ada, "doomed");
    await ada.send("b");
    await ada.send("c");
    expect(await ada.page()).toMatchObject({ messages: [{ text: "b" }, { text: "c" }], hasMore: false });
    expect(await dump(redis)).not.toMatch(new RegExp(`doomed|${base64("doomed")}|${nonce}`));
    expect(await (await bo.listen({ query: "after=0" })).next("reset")).toEqual({
      type: "reset",
      lastSeq: 5,
    });
  });

  test("neither the store nor the log holds a token, a proof or an invite, and the log no room or text", async () => {
    const { url, redis, logs } = await deploy(kind);
    const room = await openRoom(url, { proof: "the-proof" });
    const ada = await room.join("Adalind", { proof: "the-proof" });
    const { code } = await ada.ok("POST", "/invites");
    await ada.listen();
    await ada.send("Confidential");
    await ada.call("POST", "/messages", '{"text": "Confidential');
    await ada.call("GET", "/no/such/route");
    const secrets = `${ada.token}|${code}|the-proof|127\\.0\\.0\\.1`;
    expect(await dump(redis)).not.toMatch(new RegExp(secrets));
    expect(JSON.stringify(logs)).not.toMatch(new RegExp(`${secrets}|${room.roomId}|Confidential|Adalind`));
    expect(logs).toContainEqual(
      expect.objectContaining({
        route: "/api/rooms/:roomId/messages",
        status: 201,
        requestId: expect.any(String),
      }),
    );
  });

  test.each(["messages", "history", "files"])(
    "with the %s key evicted, the room lives on under its deadline",
    async (evicted) => {
      const { url, redis } = await deploy(kind);
      const { room, ada, bo } = await openRoomOfTwo(url);
      await sendFile(ada, "before");
      await redis.del(`${evicted}:${room.roomId}`);
      const { id } = await sendFile(ada, "after");
      await ada.ok("PATCH", `/messages/${id}`, { text: "Edited" });
      expect((await bo.texts()).at(-1)).toBe("Edited");
      expect(Object.values(await deadlinesOf(redis, room.roomId))).toEqual(Array(4).fill(room.expiresAt));
      await (await bo.listen({ query: "after=0" })).next(evicted === "files" ? "message.updated" : "reset");
    },
  );

  test("with the meta key evicted, the room is gone and takes its other keys along", async () => {
    const { url, redis } = await deploy(kind);
    const { room, ada } = await openRoomOfTwo(url);
    await sendFile(ada, "file");
    await redis.del(`meta:${room.roomId}`);
    expect(await ada.outcome("GET", "/messages")).toBe("404 room-not-found");
    expect(await keysOf(redis, room.roomId)).toEqual([]);
  });

  test("a room in a format from the future is left alone, and not called missing", async () => {
    const { url, redis } = await deploy(kind);
    const { room, ada } = await openRoomOfTwo(url);
    await redis.hset(`meta:${room.roomId}`, "version", 2);
    expect(await ada.outcome("POST", "/messages", { text: "x" })).toBe("503 store-unavailable");
    expect(await keysOf(redis, room.roomId)).toHaveLength(2);
  });

  test("REDIS_KEY_PREFIX goes in front of every key and channel", async () => {
    const { url, redis } = await deploy(kind, { env: { REDIS_KEY_PREFIX: "chat:" } });
    const { room, ada } = await openRoomOfTwo(url);
    const stream = await ada.listen();
    await sendFile(ada, "file");
    await stream.next("message.created");
    expect((await redis.keys("*")).filter((key) => !key.startsWith("chat:"))).toEqual([]);
    expect(await redis.pubsub("CHANNELS")).toEqual([`chat:room:${room.roomId}`]);
  });
});
