import { expect, test, vi } from "vitest";
import { openRoom, openRoomOfTwo } from "../support/api.ts";
import { onEachStore } from "./on-each-store.ts";

onEachStore(
  (start, store) => {
    /** The store requests of each step, in a second round, since the first also loads the scripts. */
    async function countSteps(steps) {
      const counts = {};
      for (let round = 0; round < 2; round++) {
        for (const [name, step] of Object.entries(steps)) {
          const before = store.upstash.requestCount();
          await step();
          counts[name] = store.upstash.requestCount() - before;
        }
      }
      return counts;
    }
    const oneEach = (steps) => Object.fromEntries(Object.keys(steps).map((name) => [name, 1]));

    const hooks = (...names) => Object.fromEntries(names.map((name) => [name, () => {}]));
    test.each([
      ["no hook", {}, 1],
      [
        "every other hook",
        hooks("onBeforeCreate", "onBeforeJoin", "onJoin", "onLeave", "onMessage", "onEvent"),
        1,
      ],
      ["onBeforeMessage", hooks("onBeforeMessage"), 2],
    ])("with %s, only a send can cost more than one request", async (_, options, send) => {
      const { url } = await start(options);
      const made = {};
      const steps = {
        create: async () => (made.room = await openRoom(url)),
        join: async () => (made.ada = await made.room.join("Ada")),
        send: () => made.ada.send("Hello"),
        leave: () => made.ada.ok("DELETE", `/members/${made.ada.id}`),
      };
      expect(await countSteps(steps)).toEqual({ ...oneEach(steps), send });
    });

    test("each call to rooms about one room is one request", async () => {
      const { rooms } = await start(hooks("onBeforeMessage", "onEvent"));
      const made = {};
      const steps = {
        create: async () => Object.assign(made, await rooms.create()),
        admit: async () => Object.assign(made, await rooms.admit(made.roomId)),
        post: () => rooms.post(made.roomId, { text: "Hello" }),
        messages: () => rooms.messages(made.roomId),
        signal: () => rooms.signal(made.roomId, { data: 1 }),
        get: () => rooms.get(made.roomId),
        update: () => rooms.update(made.roomId, { locked: true }),
        remove: () => rooms.remove(made.roomId, made.member.id),
        destroy: () => rooms.destroy(made.roomId),
      };
      expect(await countSteps(steps)).toEqual(oneEach(steps));
    });

    /** Runs a room's life twice, the second time losing the reply to every step. Returns what the hooks heard. */
    async function liveTwice(ending, options) {
      const [onEvent, onJoin, onMessage, onLeave] = [vi.fn(), vi.fn(), vi.fn(), vi.fn()];
      const { url, rooms } = await start({ onEvent, onJoin, onMessage, onLeave });
      const heard = [];
      for (const losses of [0, 1]) {
        const step = (work) => {
          store.upstash.loseReplies(losses);
          return work();
        };
        const room = await step(() => openRoom(url, options));
        const [ada, bo] = [await step(() => room.join("Ada")), await step(() => room.join("Bo"))];
        const { id } = await step(() => ada.send("Hello"));
        await step(() => ada.ok("PATCH", `/messages/${id}`, { text: "Edited" }));
        await step(() => bo.ok("PUT", `/messages/${id}/reactions`, { reactions: ["🦋"] }));
        await step(() => bo.ok("PUT", `/pins/${id}`));
        await step(() => bo.ok("PUT", "/read", { seq: 3 }));
        await step(() => rooms.post(room.roomId, { text: "Notice" }));
        await step(() => ada.ok("PUT", "/state", { value: 1, version: 0 }));
        await step(() => ada.ok("PATCH", "", { topic: "Topic" }));
        await step(() => ada.ok("PATCH", `/members/${bo.id}`, { muted: true }));
        await step(() => ada.ok("DELETE", `/messages/${id}`));
        await step(() => ada.ok("PUT", "/host", { memberId: bo.id }));
        await step(() => bo.ok("DELETE", `/members/${bo.id}`));
        await step(() => ending(ada));
        heard.push({
          events: onEvent.mock.calls.map(([{ event }]) => [event.seq, event.type, event.message?.text]),
          counts: [onJoin, onMessage, onLeave].map((hook) => hook.mock.calls.length),
        });
        vi.clearAllMocks();
      }
      return heard;
    }

    test("the hooks miss nothing of a room's life, though every reply is lost once", async () => {
      const [smooth, rough] = await liveTwice((ada) => ada.ok("DELETE"));
      expect(smooth.events).toHaveLength(17);
      expect(rough).toEqual(smooth);
    });

    test("onEvent hears that a room was left empty, though the reply is lost", async () => {
      const leave = (ada) => ada.ok("DELETE", `/members/${ada.id}`);
      const [, rough] = await liveTwice(leave, { destroyWhenEmpty: true });
      expect(rough.events.at(-1)).toContain("room.closed");
    });

    test("onEvent gets nothing from a room whose members were not told", async () => {
      const [env, onEvent] = [{ REDIS_KEY_PREFIX: "shared:" }, vi.fn()];
      const { ada } = await openRoomOfTwo((await start({ env })).url);
      const { url } = await start({ env, onEvent });
      for (const losses of [0, 1]) {
        store.upstash.loseReplies(losses);
        await ada.via(url).send("Private");
      }
      expect((await ada.overview()).room.archived).toBe(false);
      await ada.via(url).ok("DELETE");
      expect(onEvent).not.toHaveBeenCalled();
    });
  },
  ["upstash"],
);
