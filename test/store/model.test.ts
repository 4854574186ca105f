import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { newRoomId } from "../../src/protocol/identity.ts";
import { MemoryStore } from "../../src/store/memory/memory-store.ts";
import { createRedisStore } from "../../src/store/redis/redis-store.ts";
import { connectTcp } from "../../src/store/redis/tcp.ts";
import { keysOf, startStore } from "../support/stores.ts";
import { OPERATIONS, resolve, scenario, smallRules } from "./scenarios.ts";

const seed = Number(process.env.MODEL_SEED ?? 1);
const plain = (value) => JSON.parse(JSON.stringify(value));

let backing;
let connection;
beforeAll(async () => {
  backing = await startStore("redis");
  connection = connectTcp(backing.server.url);
});
afterAll(() => connection.close().then(backing.stop));

/** Runs a scenario on memory and on Redis, and compares each step's outcomes with `compare`. */
async function play({ room, steps }, rules, redisConnection, compare) {
  const stores = [new MemoryStore(rules, Number.POSITIVE_INFINITY), createRedisStore(redisConnection, rules)];
  const onBoth = async (...request) => plain(await Promise.all(stores.map((store) => store.run(...request))));
  const roomId = newRoomId();
  let now = Date.now();
  const deadline = now + 1_000_000;
  const record = {
    ...room,
    archived: true,
    createdAt: now,
    expiresAt: deadline,
    maxExpiresAt: deadline + 1e6,
  };
  await onBoth("createRoom", { roomId, actor: "server", now }, { room: record });

  const messageIds = [];
  for (const [index, step] of steps.entries()) {
    now += step.wait;
    const call = { roomId, actor: step.actor, now, sealedOnly: step.sealedOnly, reportId: `r${index}` };
    const [memory, redis] = await onBoth(step.operation, call, resolve(step, index, messageIds, deadline));
    compare(memory, redis, step.operation);
    if (step.operation === "send" && memory.result?.created) messageIds.push(memory.result.message.id);
    const keys = await keysOf(backing.redis, roomId);
    const deadlines = await Promise.all(keys.map((key) => backing.redis.pexpiretime(key)));
    expect(new Set(deadlines).size).toBeLessThanOrEqual(1);
    expect(deadlines).not.toContain(-1);
    if (memory.refused === "room-not-found" && step.operation !== "join") expect(keys).toEqual([]);
  }
  await stores[0].close();
  await backing.redis.flushall();
}

/** Only Redis keeps the id of a member's last signal, to recognise a retry. */
function withoutRetryMarks(outcome) {
  return JSON.parse(JSON.stringify(outcome, (key, value) => (key === "lastSignal" ? undefined : value)));
}

test("random operations give the same results on memory and on Redis, with every key under one deadline", async () => {
  const [succeeded, refusals] = [new Set(), new Set()];
  const property = fc.asyncProperty(scenario, fc.constantFrom(undefined, { write: 12 }), (drawn, rates) =>
    play(drawn, smallRules(rates), connection, (memory, redis, operation) => {
      expect(withoutRetryMarks(redis), operation).toEqual(memory);
      if (memory.refused) refusals.add(memory.refused);
      else succeeded.add(operation);
    }),
  );
  await fc.assert(property, { seed, numRuns: 120, endOnFailure: true });
  expect([...succeeded].sort()).toEqual([...OPERATIONS].sort());
  expect(refusals.size).toBeGreaterThanOrEqual(28);
}, 240_000);

test("with the first answer to every script lost, Redis still gives what memory gives once", async () => {
  const answered = new Set();
  const losing = (method) => async (script, keys, args) => {
    const reply = await connection[method](script, keys, args);
    const { retried, reportId, actor } = JSON.parse(args[1]);
    const isRecall = actor === "server" && answered.has(reportId + keys[0]);
    answered.add(reportId + keys[0]);
    if (retried || isRecall) return reply;
    throw new Error("The answer was lost");
  };
  const lossy = { ...connection, evalsha: losing("evalsha"), eval: losing("eval") };

  const property = fc.asyncProperty(scenario, (drawn) =>
    play(drawn, smallRules(), lossy, (memory, redis, operation) => {
      // Erasure comes first: a body that the lost answer carried out of the store is gone.
      if (operation === "openMessage" && memory.result?.message.burn.burned) return;
      if (operation === "removeMember" || operation === "destroyRoom") {
        // What was already gone cannot be told from what the lost attempt removed.
        if (!memory.refused) expect(redis.refused).toBeUndefined();
        return;
      }
      if (operation === "handOver" && memory.refused === "host-only") return;
      const logged = ({ events = [] }) => events.flatMap(({ seq }) => seq ?? []);
      const essence = (outcome) => [outcome.refused, withoutRetryMarks(outcome).result, logged(outcome)];
      expect(essence(redis), operation).toEqual(essence(memory));
    }),
  );
  await fc.assert(property, { seed, numRuns: 10, endOnFailure: true });
}, 240_000);
