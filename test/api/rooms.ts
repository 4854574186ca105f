import { once } from "node:events";
import { Agent, request as httpRequest } from "node:http";
import { json } from "node:stream/consumers";
import { expect, onTestFinished, test } from "vitest";
import { openRoom, openRoomOfTwo, outcomeOf, Person, request } from "../support/api.ts";

export function roomTests(server) {
  const create = (body) => request("POST", `${server.url}/api/rooms`, { body });

  test("a room made with no body has two seats and ten minutes", async () => {
    const { status, body } = await create();
    expect(status).toBe(201);
    expect(body).toEqual({
      roomId: expect.stringMatching(/^[0-9A-Za-z]{22}$/),
      expiresAt: expect.any(Number),
      capacity: 2,
    });
    const url = `${server.url}/api/rooms/${body.roomId}`;
    const ada = new Person(url, (await request("POST", `${url}/members`)).body.token);
    const { room, members, you, lastSeq } = await ada.overview();
    expect(room).toMatchObject({ id: body.roomId, expiresAt: room.createdAt + 600_000, encrypted: false });
    expect(members).toMatchObject([{ id: you.id, name: expect.stringMatching(/^\w+ \w+$/), role: "host" }]);
    expect(lastSeq).toBe(1);
    const { ttl, expiresAt, now } = await ada.ok("GET", "/ttl");
    expect([expiresAt, ttl]).toEqual([body.expiresAt, Math.ceil((expiresAt - now) / 1000)]);
  });

  test.each([
    [{ ttlSeconds: 0 }, "ttlSeconds"],
    [{ ttlSeconds: 86_401 }, "ttlSeconds"],
    [{ ttlSeconds: 1.5 }, "ttlSeconds"],
    [{ ttlSeconds: "60" }, "ttlSeconds"],
    [{ capacity: 1 }, "capacity"],
    [{ capacity: 1_001 }, "capacity"],
    [{ encrypted: "yes" }, "encrypted"],
    [{ proof: "" }, "proof"],
    ["{", "JSON"],
    ["[]", "object"],
    ["null", "object"],
    [Uint8Array.of(0xff, 0xfe, 0x7b, 0), "UTF-8"],
  ])("creating with %j is refused, naming %s", async (body, named) => {
    const answer = await create(body);
    expect(outcomeOf(answer)).toBe("400 invalid-request");
    expect(answer.body.error.message).toContain(named);
  });

  test("a body with a byte-order mark is read", async () => {
    expect((await create('\uFEFF{"capacity":3}')).body.capacity).toBe(3);
  });

  test.each([{ "content-length": 70_000 }, { "transfer-encoding": "chunked" }])(
    "a body over the limit is refused, with %j",
    async (headers) => {
      // On a connection of its own, because workerd resets one whose body was left unread.
      const agent = new Agent({ keepAlive: true });
      onTestFinished(() => agent.destroy());
      const sending = httpRequest(`${server.url}/api/rooms`, { method: "POST", headers, agent });
      const [response] = await once(sending.on("error", () => {}).end("x".repeat(70_000)), "response");
      expect(outcomeOf({ status: response.statusCode, body: await json(response) })).toBe("413 too-large");
    },
  );

  test("a destroyed room answers nothing more, and its cookie is cleared", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url);
    const destroyed = await bo.call("DELETE");
    expect(destroyed.status).toBe(204);
    expect(destroyed.headers.get("set-cookie")).toContain("Max-Age=0");
    const late = await ada.call("GET");
    expect(outcomeOf(late)).toBe("404 room-not-found");
    expect(late.headers.get("set-cookie")).toMatch(new RegExp(`^mayfly_${room.roomId}=; Max-Age=0`));
    expect(await ada.outcome("POST", "/messages", { text: "x" })).toBe("404 room-not-found");
    expect(outcomeOf(await room.tryJoin())).toBe("404 room-not-found");
  });

  test("a room is gone at its deadline", async () => {
    const room = await openRoom(server.url, { ttlSeconds: 1 });
    await expect.poll(() => room.stranger.outcome("GET")).toBe("404 room-not-found");
    expect(Date.now()).toBeGreaterThanOrEqual(room.expiresAt);
  });

  test.each(["x", "a".repeat(22), "a%0Ab", "%7Bx%7D"])("the id %s names no room", async (id) => {
    expect(await new Person(`${server.url}/api/rooms/${id}`, "token").outcome("GET")).toBe(
      "404 room-not-found",
    );
  });

  test("fetching the page, as a link preview does, takes no seat", async () => {
    const room = await openRoom(server.url);
    for (const suffix of ["", "?fbclid=x", ".", "/"]) {
      const page = await request("GET", `${server.url}/room/${room.roomId}${suffix}`);
      expect([page.status, page.headers.get("set-cookie")]).toEqual([200, null]);
      expect(page.headers.get("content-security-policy")).toContain("script-src 'self';");
      expect(String(page.body)).not.toContain(room.roomId);
    }
    expect((await room.join("Ada")).member.role).toBe("host");
  });

  test("the page of a missing room redirects to the lobby", async () => {
    const { status, headers } = await request("GET", `${server.url}/room/${"a".repeat(22)}`);
    expect([status, headers.get("location")]).toEqual([307, "/?alert=room-not-found-404"]);
  });

  test("room data is not to be cached, indexed or referred from", async () => {
    const { ada } = await openRoomOfTwo(server.url);
    expect(Object.fromEntries((await ada.call("GET", "/messages")).headers)).toMatchObject({
      "cache-control": "no-store",
      "referrer-policy": "no-referrer",
      "x-robots-tag": "noindex, nofollow",
      "x-content-type-options": "nosniff",
    });
  });

  test("health is reported, and an unknown route is not a missing room", async () => {
    expect(outcomeOf(await request("GET", `${server.url}/healthz`))).toBe("200");
    expect(outcomeOf(await request("GET", `${server.url}/api/nothing`))).toBe("404 not-found");
    expect(outcomeOf(await request("GET", `${server.url}/api/admin/rooms`))).toBe("404 not-found");
  });

  test("the shared state takes one update for each version", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    expect(await ada.ok("GET", "/state")).toEqual({ state: { version: 0, value: null } });
    const value = { list: [], empty: {}, big: 9007199254740991, small: 0.1 + 0.2, nothing: null };
    const racing = await Promise.all(
      [ada, bo].map((who) => who.outcome("PUT", "/state", { value, version: 0 })),
    );
    expect(racing.sort()).toEqual(["200", "409 version-conflict"]);
    expect((await bo.overview()).state).toEqual({ version: 1, value, updatedBy: expect.any(String) });
    expect(await ada.outcome("PUT", "/state", { version: 1 })).toBe("400 invalid-request");
    const deep = `{"version":1,"value":${"[".repeat(5_000)}${"]".repeat(5_000)}}`;
    expect(await ada.outcome("PUT", "/state", deep)).toBe("400 invalid-request");
  });
}
