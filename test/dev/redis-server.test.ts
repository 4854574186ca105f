import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect } from "node:net";
import { Cluster, Redis } from "ioredis";
import { expect, onTestFinished, test, vi } from "vitest";
import { countCommands } from "../../dev/count-commands.ts";
import { type RedisOptions, startRedis, startRedisCluster } from "../../dev/redis-server.ts";

async function start(options?: RedisOptions) {
  const server = await startRedis(options);
  const client = new Redis(server.url).on("error", () => {});
  onTestFinished(async () => {
    client.disconnect();
    await server.stop();
  });
  await client.ping();
  return { server, client };
}

async function isListening(port: number) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

test.each([
  { durable: true, after: "kept" },
  { durable: false, after: null },
])("after a crash, a server with durable: $durable holds $after", async ({ durable, after }) => {
  const { server, client } = await start({ durable });
  await client.set("key", "kept");
  await server.kill();
  expect(await isListening(server.port)).toBe(false);
  await server.restart();
  expect(await client.get("key")).toBe(after);
});

test("a paused server answers only once it is resumed", async () => {
  const [{ server, client }, other] = await Promise.all([start(), start()]);
  const answered = vi.fn();
  server.pause();
  const ping = client.ping().then(answered);
  for (let trip = 0; trip < 50; trip++) await other.client.ping();
  expect(answered).not.toHaveBeenCalled();
  server.resume();
  await ping;
  expect(answered).toHaveBeenCalledWith("PONG");
});

test("stopping frees the port and removes the files, even when paused", async () => {
  const { server, client } = await start();
  const dir = Object.values((await client.config("GET", "dir")) as object).at(-1);
  expect(existsSync(dir)).toBe(true);
  server.pause();
  await server.stop();
  expect([await isListening(server.port), existsSync(dir)]).toEqual([false, false]);
});

test("a server does not outlive a parent that is killed", async () => {
  const program = `import { startRedis } from "./dev/redis-server.ts"; process.send((await startRedis()).port)`;
  const parent = spawn(process.execPath, ["--import=tsx", "--input-type=module", "-e", program], {
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  onTestFinished(() => void parent.kill());
  const [port] = await once(parent, "message");
  expect(await isListening(port)).toBe(true);
  parent.kill("SIGKILL");
  await expect.poll(() => isListening(port)).toBe(false);
});

test("a failed start says why", async () => {
  const { server } = await start();
  await expect(startRedis({ port: server.port })).rejects.toThrow("Address already in use");
  vi.stubEnv("REDIS_SERVER", "/missing/redis-server");
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(startRedis()).rejects.toThrow("set REDIS_SERVER");
});

test("a cluster spreads keys over three masters", async () => {
  const cluster = await startRedisCluster();
  const client = new Cluster([cluster.url]);
  onTestFinished(async () => {
    client.disconnect();
    await cluster.stop();
  });
  for (const key of ["a", "b", "c"]) await client.set(key, key);
  expect(await Promise.all(client.nodes("master").map((node) => node.dbsize()))).toEqual([1, 1, 1]);
});

test("counting sees the action's commands, those in scripts too, and no others", async () => {
  const { server, client } = await start();
  await client.set("before", "1");
  const script = "redis.call('SET', KEYS[1], ARGV[1]) return redis.call('GET', KEYS[1])";
  const names = await countCommands(server.url, () => client.eval(script, 1, "key", 'a "b"\r\n'));
  expect(names).toEqual(["eval", "set", "get"]);
  expect(await countCommands(server.url, () => {})).toEqual([]);
});
