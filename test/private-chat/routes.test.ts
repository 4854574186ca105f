import { Elysia } from "elysia";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { privateChat } from "../../src/private-chat/index.ts";
import { dump, STORES, startStore } from "../support/stores.ts";
import { startSite } from "./site.ts";

describe.each(STORES)("on %s", (kind) => {
  let env = {};
  beforeAll(async () => {
    const store = await startStore(kind);
    env = { ...store.env, RATE_LIMIT: "off" };
    return store.stop;
  });

  test("Eden Treaty creates a room, talks in it and destroys it", async () => {
    const { roomId, query, ada, bo } = await (await startSite({ env })).openRoom();
    const { ttl } = (await ada.api.room.ttl.get({ query })).data;
    expect(Number.isInteger(ttl) && ttl > 540 && ttl <= 600).toBe(true);

    const sent = await ada.api.messages.post({ sender: "Ada", text: "123" }, { query });
    expect([sent.status, sent.data]).toEqual([200, ""]);
    await bo.say(roomId, "null", "");
    const common = { id: expect.any(String), timestamp: expect.any(Number), roomId };
    expect((await ada.api.messages.get({ query })).data).toStrictEqual({
      messages: [
        { ...common, sender: "Ada", text: "123", token: ada.cookie },
        { ...common, sender: "", text: "null" },
      ],
    });

    const destroyed = await bo.api.room.delete(null, { query });
    expect([destroyed.status, destroyed.data]).toEqual([200, ""]);
    expect((await ada.api.messages.get({ query })).status).toBe(401);
  });

  test("twenty visitors at once get two seats", async () => {
    const site = await startSite({ env });
    const { roomId } = (await site.visitor().api.room.create.post()).data;
    const outcomes = await Promise.all(Array.from({ length: 20 }, () => site.visitor().visit(roomId)));
    expect(outcomes.sort()).toEqual([...Array(18).fill("/?alert=room-full"), "seated", "seated"]);
  });

  test("a history longer than a page comes whole and in order", async () => {
    const site = await startSite({ env });
    const { roomId, query, ada } = await site.openRoom();
    const texts = Array.from({ length: 520 }, (_, i) => `message ${i}`);
    for (const text of texts) await site.mayfly.rooms.post(roomId, { text });
    expect((await ada.api.messages.get({ query })).data.messages.map(({ text }) => text)).toEqual(texts);
    await expect.poll((await ada.listen(`channel=${roomId}&last_ack_${roomId}=0`)).texts).toEqual(texts);
  });
});

async function startOnUpstash() {
  const store = await startStore("upstash");
  onTestFinished(store.stop);
  return { ...store, site: await startSite({ env: store.env }) };
}

test("create, join, send, history and destroy are one store request each", async () => {
  const { site, upstash } = await startOnUpstash();
  async function countRound() {
    const [ada, counts] = [site.visitor(), []];
    async function counted(work) {
      const before = upstash.requestCount();
      const result = await work();
      counts.push(upstash.requestCount() - before);
      return result;
    }
    const query = (await counted(() => ada.api.room.create.post())).data;
    await counted(() => ada.visit(query.roomId));
    await counted(() => ada.say(query.roomId, "Hello"));
    await counted(() => ada.api.messages.get({ query }));
    await counted(() => ada.api.room.delete(null, { query }));
    return counts;
  }
  // The first round also loads the scripts.
  await countRound();
  expect(await countRound()).toEqual([1, 1, 1, 1, 1]);
});

test("a lost store reply doubles neither a seat nor a message, and no token is stored", async () => {
  const { site, upstash, redis } = await startOnUpstash();
  const first = await site.openRoom();
  await first.ada.say(first.roomId, "Loads the script");
  const ada = site.visitor();
  const query = (await ada.api.room.create.post()).data;
  upstash.loseReplies(1);
  expect(await ada.visit(query.roomId)).toBe("seated");
  upstash.loseReplies(1);
  await ada.say(query.roomId, "Once");
  expect((await ada.api.messages.get({ query })).data.messages).toMatchObject([{ text: "Once" }]);
  expect(await site.visitor().visit(query.roomId)).toBe("seated");
  expect(await dump(redis)).not.toContain(ada.cookie);
});

test("in an outage the gate and the routes say 503, and not that the room is gone", async () => {
  const { site, upstash } = await startOnUpstash();
  const { roomId, query, ada } = await site.openRoom();
  upstash.failWith("ERR max requests limit exceeded.");
  expect(await ada.visit(roomId)).toBe(503);
  expect((await ada.api.messages.get({ query })).status).toBe(503);
});

test("every member route answers 401 to a stranger, a forged token and another room's member", async () => {
  const site = await startSite();
  const { roomId, query, ada } = await site.openRoom();
  const neighbour = (await site.openRoom()).ada;
  const renamed = site.visitor(roomId + neighbour.cookie.slice(roomId.length));
  for (const visitor of [site.visitor(), site.visitor(roomId + "a".repeat(32)), neighbour, renamed]) {
    const answers = await Promise.all([
      visitor.api.room.ttl.get({ query }),
      visitor.api.room.delete(null, { query }),
      visitor.api.messages.get({ query }),
      visitor.api.messages.post({ sender: "Eve", text: "Hello" }, { query }),
      visitor.api.realtime.get({ query: { channel: roomId, [`last_ack_${roomId}`]: "0" } }),
    ]);
    for (const { status, error } of answers)
      expect([status, error.value]).toEqual([401, { error: "Unauthorized" }]);
  }
  expect((await ada.fetch("/api/messages")).status).toBe(401);
  expect((await ada.fetch("/api/realtime")).status).toBe(401);
  expect((await ada.api.messages.get({ query })).data).toEqual({ messages: [] });
});

test("a bad body gets 422, and one at the limits is taken", async () => {
  const { roomId, ada } = await (await startSite()).openRoom();
  const post = async (body) =>
    (await ada.fetch(`/api/messages?roomId=${roomId}`, { method: "POST", body })).status;
  const bodies = [
    { sender: "a".repeat(101), text: "Hello" },
    { sender: "Ada", text: "a".repeat(1001) },
    { sender: "Ada", text: "" },
    { sender: "Ada", text: 1 },
    { text: "Hello" },
    [],
    null,
  ];
  for (const body of [...bodies.map((body) => JSON.stringify(body)), "{", ""])
    expect(await post(body)).toBe(422);
  expect(await post(JSON.stringify({ sender: "🦋".repeat(100), text: "🦋".repeat(1000) }))).toBe(200);
  expect(await post(JSON.stringify({ sender: "Ada", text: "Hello", padding: "a".repeat(70_000) }))).toBe(413);
});

describe("the server's guards", () => {
  const create = (site, headers) => site.visitor().fetch("/api/room/create", { method: "POST", headers });

  test("CREATE_TOKEN is needed to create", async () => {
    const site = await startSite({ env: { CREATE_TOKEN: "letmein" } });
    expect((await create(site)).status).toBe(401);
    expect((await create(site, { authorization: "Bearer letmein" })).status).toBe(200);
  });

  test("another site's page can neither create, send nor destroy", async () => {
    const site = await startSite();
    const { roomId, query, ada } = await site.openRoom();
    const headers = { origin: "https://elsewhere.example" };
    const body = JSON.stringify({ sender: "Eve", text: "Hello" });
    expect((await create(site, headers)).status).toBe(403);
    expect(
      (await ada.fetch(`/api/messages?roomId=${roomId}`, { method: "POST", headers, body })).status,
    ).toBe(403);
    expect((await ada.fetch(`/api/room?roomId=${roomId}`, { method: "DELETE", headers })).status).toBe(403);
    expect((await ada.api.messages.get({ query })).data).toEqual({ messages: [] });
  });

  test("a denied address reaches neither the routes nor the gate", async () => {
    const site = await startSite({ env: { IP_DENYLIST: "192.0.2.0/24", TRUST_PROXY: "1" } });
    const { roomId, ada } = await site.openRoom();
    const headers = { "x-forwarded-for": "192.0.2.7" };
    expect((await create(site, headers)).status).toBe(403);
    expect((await ada.fetch(`/api/realtime?channel=${roomId}`, { headers })).status).toBe(403);
    expect(await ada.visit(roomId, { headers })).toBe(403);
  });

  test("creating, joining and sending are rate limited", async () => {
    const site = await startSite({
      env: { RATE_LIMIT_CREATE: "1", RATE_LIMIT_JOIN: "2", RATE_LIMIT_WRITE: "1" },
    });
    const { roomId, query, ada } = await site.openRoom();
    const refused = await create(site);
    expect([refused.status, Number(refused.headers.get("retry-after")) > 0]).toEqual([429, true]);
    expect(await site.visitor().visit(roomId)).toBe(429);
    await ada.say(roomId, "One");
    expect((await ada.api.messages.post({ sender: "Ada", text: "Two" }, { query })).status).toBe(429);
  });

  test("the hooks run", async () => {
    const site = await startSite({
      onBeforeCreate: ({ request }) => !request.headers.has("x-banned"),
      onBeforeJoin: ({ request }) => !request.headers.has("x-banned"),
      onBeforeMessage: ({ text }) => ({ text: text.toUpperCase() }),
    });
    const { roomId, query, ada } = await site.openRoom();
    expect((await create(site, { "x-banned": "1" })).status).toBe(403);
    expect(await ada.visit(roomId, { headers: { "x-banned": "1" } })).toBe(403);
    await ada.say(roomId, "quiet");
    expect((await ada.api.messages.get({ query })).data.messages[0].text).toBe("QUIET");
  });
});

test.each([true, false])("as a plugin with aot %s, it leaves its host's routes alone", async (aot) => {
  const site = await startSite();
  const { roomId, ada } = await site.openRoom();
  const app = new Elysia({ prefix: "/v1", aot })
    .use(privateChat(site.mayfly))
    .post("/api/own", ({ body }) => body);
  const headers = { ...ada.headers, "content-type": "application/json" };
  const post = (path, body) =>
    app.fetch(
      new Request(`http://localhost/v1/api/${path}`, { method: "POST", headers, body: JSON.stringify(body) }),
    );
  expect((await post(`messages?roomId=${roomId}`, { sender: "Ada", text: "Hello" })).status).toBe(200);
  expect(await (await post("own", { mine: true })).json()).toEqual({ mine: true });
});
