import { expect, onTestFinished, test } from "vitest";
import { startStore } from "../support/stores.ts";
import { checkRoom } from "./checker.ts";
import { checkDeadlines, checkErased } from "./keys.ts";

const message = (seq, text) => ({ id: `id${seq}`, seq, text });
const [a, b] = [message(1, "a"), message(2, "b")];

function problemsOf(received, { endedAt = undefined, ...more } = {}) {
  const events = received.map((message) => ({ type: "message.created", seq: message.seq, message }));
  const ada = { name: "Ada", events, acknowledged: [a, b], refusals: [], ...more };
  return checkRoom({ members: [ada], endedAt });
}

test("a member who got everything once and in order passes", () => {
  expect(problemsOf([a, b])).toEqual([]);
});

test("only the end of a room excuses a missing last message", () => {
  expect(problemsOf([a])).toEqual(['Ada: never got "b"']);
  expect(problemsOf([a], { endedAt: 5, toldGoneAt: 5 })).toEqual([]);
  expect(problemsOf([b], { endedAt: 5, toldGoneAt: 5 })).toContain('Ada: never got "a"');
});

test.for([
  ["an event delivered twice", [a, a, b], {}, "got seq 1 after 1"],
  ["events out of order", [b, a], {}, "got seq 1 after 2"],
  ["a message stored twice", [a, b, message(3, "b")], {}, 'got "b" twice'],
  ["two orders", [message(1, "b"), message(2, "a")], {}, "where another has"],
  ["a sender's messages swapped", [a, b], { acknowledged: [b, a] }, "before their previous message"],
  ["an outage reported as a missing room", [a, b], { toldGoneAt: 4, endedAt: 5 }, "a living room was gone"],
  ["an end that nobody announced", [a, b], { endedAt: 5 }, "never told"],
])("the checker finds %s", ([, received, more, problem]) => {
  expect(problemsOf(received, more)).toContainEqual(expect.stringContaining(problem));
});

test("the checker finds keys that lack their room or its deadline", async () => {
  const { redis, stop } = await startStore("redis");
  onTestFinished(stop);
  const deadline = Date.now() + 600_000;
  await redis.multi().hset("meta:R", "expiresAt", deadline).pexpireat("meta:R", deadline).exec();
  expect(await checkDeadlines(redis)).toEqual([]);

  await redis.set("messages:R", "no deadline");
  await redis.set("history:R", "too late", "PXAT", deadline + 1);
  await redis.set("files:GONE", "no room", "PXAT", deadline);
  expect(await checkDeadlines(redis)).toHaveLength(3);
  expect(await checkErased(redis, "GONE")).toEqual(["The key files:GONE outlived its room."]);
});
