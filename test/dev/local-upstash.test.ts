import { Redis } from "@upstash/redis";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { type LocalUpstash, startLocalUpstash } from "../../dev/local-upstash.ts";
import { type RedisServer, startRedis } from "../../dev/redis-server.ts";

let redis: RedisServer;
let upstash: LocalUpstash;
let client: Redis;

const connect = (options = {}) =>
  new Redis({ url: upstash.url, token: upstash.token, enableAutoPipelining: false, ...options });

async function post(path: string, body: unknown, headers = {}) {
  const response = await fetch(upstash.url + path, {
    method: "POST",
    headers: { authorization: `Bearer ${upstash.token}`, ...headers },
    body: JSON.stringify(body),
  });
  return [response.status, await response.json()];
}

async function subscribe(channel: string) {
  const messages: unknown[] = [];
  const subscriber = client.subscribe(channel);
  subscriber.on("message", ({ message }) => messages.push(message));
  await new Promise((resolve) => subscriber.on("subscribe", resolve));
  return { messages, unsubscribe: () => subscriber.unsubscribe() };
}

beforeAll(async () => {
  redis = await startRedis();
});
afterAll(() => redis.stop());
beforeEach(async () => {
  upstash = await startLocalUpstash({ redisUrl: redis.url, keepRequests: 3 });
  client = connect();
  await client.flushall();
});
afterEach(async () => {
  upstash.endSubscriptions();
  await upstash.stop();
});

describe("commands", () => {
  test.each(["base64", false])("text survives with responseEncoding: %s", async (responseEncoding) => {
    const client = connect({ responseEncoding });
    expect(await client.set("text", "é 🪰\n")).toBe("OK");
    expect(await client.get("text")).toBe("é 🪰\n");
    await client.hset("hash", { a: "x", b: 2 });
    expect(await client.hgetall("hash")).toEqual({ a: "x", b: 2 });
  });

  test("base64 covers nested strings, but not numbers, null or OK", async () => {
    const body = [
      ["SET", "a", "hi"],
      ["EVAL", "return {1, {'hi'}, false}", 0],
    ];
    const answer = [{ result: "OK" }, { result: [1, ["aGk="], null] }];
    expect(await post("/pipeline", body, { "upstash-encoding": "base64" })).toEqual([200, answer]);
  });

  test("a command may be spelled in the path", async () => {
    await client.set("a/b", "c");
    expect(await post("/get/a%2Fb", undefined)).toEqual([200, { result: "c" }]);
  });

  test.each(["pipeline", "multi"] as const)("a failure in a %s does not stop the rest", async (kind) => {
    const results = await client[kind]().set("a", "x").incr("a").get("a").exec({ keepErrors: true });
    expect(results).toMatchObject([
      { result: "OK" },
      { error: expect.stringContaining("not an integer") },
      { result: "x" },
    ]);
  });

  test("a transaction with bad syntax is rejected as a whole", async () => {
    const answer = await post("/multi-exec", [["SET", "a", "x"], ["GET"]]);
    expect(answer).toEqual([400, { error: expect.stringContaining("wrong number of arguments") }]);
    expect(await client.get("a")).toBeNull();
  });

  test.each([[["GET"]], [["NOPE"]], [["BLPOP", "a", 0]], [[]], [{}]])("%j gets 400", async (body) => {
    expect(await post("/", body)).toEqual([400, { error: expect.stringMatching(/^ERR/) }]);
  });

  test("a wrong token gets 401", async () => {
    const answer = await post("/", ["PING"], { authorization: "Bearer wrong" });
    expect(answer).toEqual([401, { error: expect.stringMatching(/^WRONGPASS/) }]);
  });

  test.each(["allow-key-locking", "no-writes,allow-key-locking"])(
    "a script with flags=%s runs by the hash that the client knows",
    async (flags) => {
      const source = `#!lua flags=${flags}\nreturn ARGV[1]`;
      const script = client.createScript(source);
      expect(await script.exec([], ["first"])).toBe("first");
      expect(await script.evalsha([], ["second"])).toBe("second");
      expect(await client.scriptExists(await client.scriptLoad(source))).toEqual([1]);
    },
  );

  test("the log keeps only the newest requests", async () => {
    for (const key of ["a", "b", "c"]) await client.get(key);
    expect(upstash.requests).toEqual(["a", "b", "c"].map((key) => ({ path: "/", body: ["get", key] })));
    expect(upstash.requestCount()).toBe(4);
  });
});

describe("subscriptions", () => {
  test("each subscriber gets its channel's messages until it leaves", async () => {
    const [leaves, stays] = [await subscribe("room:{1}"), await subscribe("room:{1}")];
    await client.publish("other", "no");
    await client.publish("room:{1}", "a,b");
    await expect.poll(() => leaves.messages).toEqual(["a,b"]);
    await leaves.unsubscribe();
    await expect.poll(upstash.subscriptions).toBe(1);
    await client.publish("room:{1}", "c");
    await expect.poll(() => stays.messages).toEqual(["a,b", "c"]);
    await stays.unsubscribe();
    await expect.poll(() => client.publish("room:{1}", "d")).toBe(0);
  });

  test("a dropped message reaches nobody", async () => {
    const both = [await subscribe("room"), await subscribe("room")];
    upstash.dropMessages(1);
    for (const text of ["lost", "kept"]) await client.publish("room", text);
    await expect.poll(() => both.map(({ messages }) => messages)).toEqual([["kept"], ["kept"]]);
  });

  test.each([
    ["endSubscriptions", 0],
    ["silenceSubscriptions", 1],
  ] as const)("%s leaves %i open, and only later ones deliver", async (fault, open) => {
    const earlier = await subscribe("room");
    upstash[fault]();
    expect(upstash.subscriptions()).toBe(open);
    const later = await subscribe("room");
    await client.publish("room", "hello");
    await expect.poll(() => later.messages).toEqual(["hello"]);
    expect(earlier.messages).toEqual([]);
  });
});

describe("faults", () => {
  test("a lost reply makes the client write twice", async () => {
    upstash.loseReplies(1, "rpush");
    expect(await client.incr("unmatched")).toBe(1);
    expect(await client.rpush("list", "x")).toBe(2);
    expect(await client.rpush("list", "y")).toBe(3);
  });

  test("a failing service runs nothing", async () => {
    upstash.failWith("ERR max requests limit exceeded.");
    await expect(client.incr("count")).rejects.toThrow("max requests limit");
    upstash.failWith(undefined);
    expect(await client.incr("count")).toBe(1);
  });

  test("a delayed request is overtaken by a later one", async () => {
    upstash.delay(600_000);
    const abandon = new AbortController();
    onTestFinished(() => abandon.abort());
    void connect({ signal: abandon.signal, retry: false }).incr("count").catch(String);
    await expect.poll(upstash.requestCount).toBe(2);
    upstash.delay(0);
    expect(await client.incr("count")).toBe(1);
  });

  test("a hung request runs once it is released", async () => {
    upstash.hang(true);
    await expect(connect({ signal: () => AbortSignal.timeout(100) }).get("count")).rejects.toThrow("timeout");
    const held = client.incr("count");
    await expect.poll(() => upstash.requests.at(-1)?.body).toEqual(["incr", "count"]);
    upstash.hang(false);
    expect(await held).toBe(1);
  });

  test("a Redis crash ends subscriptions and gives 503 until it is back", async () => {
    await subscribe("room");
    await redis.kill();
    expect(await post("/", ["PING"])).toEqual([503, { error: expect.any(String) }]);
    await expect.poll(upstash.subscriptions).toBe(0);
    await redis.restart();
    await expect.poll(() => post("/", ["PING"])).toEqual([200, { result: "PONG" }]);
  });
});
