import { expect, test } from "vitest";
import { Person } from "../support/api.ts";
import { enter, seen, texts } from "../support/clients.ts";
import { deploy } from "../support/deployment.ts";
// A room, a link and a seat as format 1 stored them. This file is never made again.
import stored from "./format-1.json" with { type: "json" };

test("a room, a link and a saved seat in format 1 open whole, and the talk goes on", async () => {
  const { url, redis } = await deploy("redis");
  const { roomId, seat } = stored;
  await redis.hset(`meta:${roomId}`, { ...stored.meta, expiresAt: Date.now() + 600_000 });
  await redis.rpush(`messages:${roomId}`, stored.messages);
  await redis.hset(`files:${roomId}`, stored.files);
  for (const [id, fields] of stored.history) await redis.xadd(`history:${roomId}`, id, ...fields);

  const bo = await enter(url + stored.invite, { seat });
  const { messages, ...snapshot } = bo.getSnapshot();
  expect(snapshot).toMatchObject({
    room: { topic: "Plans", encrypted: true },
    members: [{ name: "Ada", role: "host" }, { name: "Bo" }],
    state: { version: 1, value: { at: 1 } },
  });
  const [first, , , burning] = messages;
  expect(first).toMatchObject({ text: "Final", metadata: { n: 1 }, reactions: { [seat.memberId]: ["👍"] } });
  expect(String(Buffer.from(await bo.download(first, first.files[0])))).toBe("File");
  expect(texts(await bo.thread(first.id))).toEqual(["Final", "Reply"]);
  expect(await bo.pins()).toEqual([first]);
  expect((await bo.open(burning.id)).text).toBe("Secret");

  const replay = await new Person(`${url}/api/rooms/${roomId}`, seat.token).listen({ query: "after=0" });
  await expect.poll(() => replay.seqs().length).toBe(stored.history.length + 1);
  await (await enter(url + stored.invite)).send("New");
  await seen(bo, texts).toEqual(["Final", "Reply", undefined, undefined, "New"]);
});
