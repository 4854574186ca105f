import { expect, test } from "vitest";
import { createMayfly, MayflyError } from "../../src/index.ts";
import { openRoomOfTwo, outcomeOf, Person, request } from "../support/api.ts";
import { dump, REDIS_STORES } from "../support/stores.ts";
import { onEachStore } from "./on-each-store.ts";

async function listAll(list) {
  const pages = [await list({ limit: 3 })];
  while (pages.at(-1).cursor) pages.push(await list({ limit: 3, cursor: pages.at(-1).cursor }));
  return {
    pages: pages.length,
    ids: [...new Set(pages.flatMap(({ rooms }) => rooms.map(({ id }) => id)))].sort(),
  };
}

onEachStore((start) => {
  test("admit passes a lock, invites and a proof, but not the capacity", async () => {
    const { url, rooms } = await start();
    const { roomId } = await rooms.create({ inviteOnly: true, proof: "secret" });
    expect(await rooms.update(roomId, { locked: true })).toMatchObject({ id: roomId, locked: true });
    await rooms.admit(roomId);
    const { token, member } = await rooms.admit(roomId, { name: "Bo", data: { userId: 7 } });
    const bo = new Person(`${url}/api/rooms/${roomId}`, token, member);
    expect((await bo.overview()).you.name).toBe("Bo");
    expect((await rooms.get(roomId)).members[1]).toMatchObject({ data: { userId: 7 }, presence: "offline" });
    await expect(rooms.admit(roomId)).rejects.toMatchObject({ code: "room-full" });
    await rooms.remove(roomId, member.id);
    expect(await bo.outcome("GET")).toBe("401 unauthorized");
  });

  test("a post is the system's or a bot's, and is stored once for a nonce", async () => {
    const { url, rooms } = await start();
    const { room, ada } = await openRoomOfTwo(url);
    const stream = await ada.listen();
    for (let i = 0; i < 2; i++) await rooms.post(room.roomId, { text: "Notice", nonce: "once" });
    await rooms.post(room.roomId, { text: "Beep", bot: "Helper" });
    await expect.poll(stream.texts).toEqual(["Notice", "Beep"]);
    expect((await rooms.messages(room.roomId)).messages).toMatchObject([
      { senderId: "system", senderName: "System" },
      { senderId: "bot", senderName: "Helper" },
    ]);
  });

  test("a signal reaches one member, a room, or every room that is not encrypted", async () => {
    const { url, rooms } = await start();
    const [{ room, ada, bo }, other] = [await openRoomOfTwo(url), await openRoomOfTwo(url)];
    await rooms.create({ encrypted: true });
    const streams = await Promise.all([ada, bo, other.ada].map((person) => person.listen()));
    await rooms.signal(room.roomId, { data: "member", to: [ada.id] });
    await rooms.signal(room.roomId, { data: "room" });
    expect(await rooms.signalAll("all")).toBe(2);
    await expect
      .poll(() => streams.map((stream) => stream.ofType("signal").map(({ data }) => data)))
      .toEqual([["member", "room", "all"], ["room", "all"], ["all"]]);
  });

  test("the list comes in pages, and holds no room that was destroyed or has expired", async () => {
    const { rooms } = await start();
    const ids = [];
    for (let i = 0; i < 20; i++) ids.push((await rooms.create()).roomId);
    await rooms.create({ ttlSeconds: 1 });
    await rooms.destroy(ids.pop());
    await expect.poll(async () => (await listAll((query) => rooms.list(query))).ids).toEqual(ids.sort());
    expect((await listAll((query) => rooms.list(query))).pages).toBeGreaterThan(1);
  });

  test("bad input rejects with a MayflyError that says what is wrong", async () => {
    const { rooms } = await start();
    const [plain, sealed] = [await rooms.create(), await rooms.create({ encrypted: true })];
    const cases = [
      [() => rooms.create({ ttlSeconds: "60" }), /ttlSeconds must be a number/],
      [() => rooms.post(plain.roomId, { text: "" }), /text must not be empty/],
      [() => rooms.post(sealed.roomId, { text: "Hello" }), /no key/],
      [() => rooms.signal(sealed.roomId, { data: 1 }), /no key/],
      [() => rooms.admit(plain.roomId, { data: "a".repeat(9_000) }), /data is over the limit/],
      [() => rooms.list({ cursor: "nonsense" }), /cursor must come from/],
      [() => rooms.remove(plain.roomId, "nobody"), /No member/],
      [() => rooms.get("*"), /gone, or never was/],
      [() => rooms.destroy(undefined), /gone, or never was/],
    ];
    for (const [call, message] of cases) {
      await expect(call()).rejects.toThrow(MayflyError);
      await expect(call()).rejects.toThrow(message);
    }
  });

  test("the admin routes do the same over HTTP", async () => {
    const { url } = await start({ env: { ADMIN_TOKEN: "admin" } });
    const admin = new Person(`${url}/api/admin`, "admin");
    const ids = [];
    for (let i = 0; i < 8; i++) ids.push((await admin.ok("POST", "/rooms")).roomId);
    const room = `/rooms/${ids.pop()}`;
    const { token } = await admin.ok("POST", `${room}/members`, { name: "Ada", data: 7 });
    const stream = await new Person(`${url}/api${room}`, token).listen();
    await admin.ok("POST", `${room}/messages`, { text: "Notice" });
    expect(await admin.ok("POST", "/signals", { data: "all" })).toEqual({ rooms: 8 });
    expect((await admin.ok("GET", room)).members).toMatchObject([
      { name: "Ada", data: 7, presence: "online" },
    ]);
    await admin.ok("DELETE", room);
    await stream.untilEnded();
    expect(stream.types()).toEqual(expect.arrayContaining(["message.created", "signal", "room.closed"]));
    const listed = await listAll((query) => admin.ok("GET", `/rooms?${new URLSearchParams(query)}`));
    expect(listed.ids).toEqual(ids.sort());
  });
});

onEachStore((start, store) => {
  test("listing leaves no trace of a room that has gone", async () => {
    const { rooms } = await start();
    const { roomId } = await rooms.create();
    expect(await rooms.list({ limit: 1000 })).toMatchObject({ rooms: [{ id: roomId, memberCount: 0 }] });
    await rooms.destroy(roomId);
    expect(await dump(store.redis)).toBe("[[],[]]");
  });
}, REDIS_STORES);

onEachStore(
  (start) => {
    test.each([
      ["is off without ADMIN_TOKEN", {}, "404 not-found"],
      ["refuses no token, a wrong one and the create token", { ADMIN_TOKEN: "admin" }, "401 unauthorized"],
    ])("every admin route %s", async (_, env, outcome) => {
      const { url, rooms } = await start({ env: { ...env, CREATE_TOKEN: "create" } });
      const { roomId } = await rooms.create();
      const { paths } = (await request("GET", `${url}/api/openapi.json`)).body;
      const routes = Object.entries(paths).filter(([path]) => /admin|metrics/.test(path));
      expect(routes.length).toBeGreaterThan(5);
      for (const [path, operations] of routes) {
        for (const method of Object.keys(operations)) {
          for (const token of [undefined, "wrong", "create"]) {
            const answer = await request(method.toUpperCase(), url + path.replace(/{\w+}/g, roomId), {
              token,
            });
            expect(outcomeOf(answer)).toBe(outcome);
          }
        }
      }
    });
  },
  ["memory"],
);

test("a wrong setting is named at once", () => {
  expect(() => createMayfly({ env: { UPSTASH_REDIS_REST_TOKEN: "token" } })).toThrow(
    "UPSTASH_REDIS_REST_URL",
  );
});
