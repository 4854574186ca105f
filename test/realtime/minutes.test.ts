/** What takes minutes, on a fake clock and the memory store. */
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { createMayfly } from "../../src/index.ts";
import { internalsOf } from "../../src/mayfly.ts";
import { credentialOf } from "../../src/protocol/identity.ts";
import { startUpload } from "../../src/rooms/files.ts";
import { perform } from "../../src/rooms/service.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

async function roomOfTwo() {
  const mayfly = createMayfly({ env: {} });
  const { server } = internalsOf(mayfly);
  const { service } = server;
  const { roomId } = await mayfly.rooms.create({ ttlSeconds: 3_600 });
  const seat = async () => ({
    service,
    roomId,
    actor: await credentialOf((await mayfly.rooms.admit(roomId)).token),
  });
  async function listen(caller) {
    const events = [];
    const sink = { buffered: 0, send: ({ value }) => events.push(value), end() {}, async drained() {} };
    (await server.openStream(caller, {}, {})).start(sink);
    return (type) => events.filter((event) => event.type === type);
  }
  return { mayfly, roomId, store: service.store, ada: await seat(), bo: await seat(), listen };
}

test("an idle room costs one store request a minute for all its streams, which get heartbeats and stay online", async () => {
  const { mayfly, roomId, store, ada, bo, listen } = await roomOfTwo();
  const seen = await listen(ada);
  await listen(bo);
  const run = vi.spyOn(store, "run");
  await vi.advanceTimersByTimeAsync(600_000);
  expect(run).toHaveBeenCalledTimes(10);
  expect(seen("ping").length).toBeGreaterThanOrEqual(40);
  expect(seen("ping").length).toBeLessThanOrEqual(60);
  expect((await mayfly.rooms.get(roomId)).members.map(({ presence }) => presence)).toEqual([
    "online",
    "online",
  ]);
});

test("a member whose instance was killed does not stay online", async () => {
  const { ada, bo, listen } = await roomOfTwo();
  const seen = await listen(ada);
  await perform(bo, "openStream", { streamId: "neverRenewed", status: "online" });
  await vi.advanceTimersByTimeAsync(190_000);
  expect(seen("presence").map(({ status }) => status)).toEqual(["online", "offline"]);
});

test("a last event that a silent subscription lost arrives within a minute", async () => {
  const { store, ada, bo, listen } = await roomOfTwo();
  vi.spyOn(store, "subscribe").mockResolvedValueOnce(() => {});
  const seen = await listen(ada);
  const elsewhere = { ...bo, service: { ...bo.service, onLogged: undefined } };
  await perform(elsewhere, "updateMember", { memberId: bo.actor.id, name: "New" });
  await vi.advanceTimersByTimeAsync(61_000);
  expect(seen("member.updated")).toHaveLength(1);
});

test("room.closed comes within a second of the deadline, and no timer is left after it", async () => {
  const { ada, listen } = await roomOfTwo();
  const seen = await listen(ada);
  await vi.advanceTimersByTimeAsync(3_599_999);
  expect(seen("room.closed")).toEqual([]);
  await vi.advanceTimersByTimeAsync(1_001);
  expect(seen("room.closed")).toEqual([{ type: "room.closed", reason: "expired" }]);
  expect(vi.getTimerCount()).toBe(0);
});

test("an abandoned upload frees its quota", async () => {
  const { ada, bo } = await roomOfTwo();
  for (let i = 0; i < 5; i++) await startUpload(ada, 5 * 1024 * 1024);
  await expect(startUpload(bo, 1)).rejects.toMatchObject({ code: "too-large" });
  await vi.advanceTimersByTimeAsync(180_000);
  await expect(startUpload(bo, 5 * 1024 * 1024)).resolves.toMatchObject({ chunks: 10 });
});
