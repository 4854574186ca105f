import { Redis } from "ioredis";
import { startLocalUpstash } from "../../dev/local-upstash.ts";
import { MAYFLY_SERVE, type NodeServer, startNodeServer } from "../../dev/node-process.ts";
import { startRedis } from "../../dev/redis-server.ts";
import { startRedisProxy } from "./redis-proxy.ts";

export const PATHS = ["tcp", "upstash"] as const;
export type Path = (typeof PATHS)[number];
export type Deployment = Awaited<ReturnType<typeof deploy>>;

// The limits are checked as usual, and are too high to refuse anything.
const SETTINGS = {
  PORT: "0",
  LOG_LEVEL: "off",
  RATE_LIMIT_CREATE: "1000000",
  RATE_LIMIT_JOIN: "1000000",
  RATE_LIMIT_WRITE: "1000000",
  MAX_STREAMS: "10000",
};

/** Two processes of the built server, on one Redis that syncs every write, with a faulty network between. */
export async function deploy(path: Path, preload?: string) {
  const redis = await startRedis({ durable: true });
  const network = await (path === "tcp"
    ? startRedisProxy(redis.port)
    : startLocalUpstash({ redisUrl: redis.url, keepRequests: 0 }));
  const inspector = new Redis(redis.url, { retryStrategy: () => 50, maxRetriesPerRequest: null });
  inspector.on("error", () => "it waits for Redis to come back");

  const crashes: string[] = [];
  async function startInstance(): Promise<NodeServer> {
    const args = preload ? ["--import", preload, ...MAYFLY_SERVE] : MAYFLY_SERVE;
    const instance = await startNodeServer(args, { ...SETTINGS, ...network.env });
    instance.child.once("exit", (code) => {
      if (!instance.child.killed) crashes.push(`An instance exited by itself, with code ${code}.`);
    });
    return instance;
  }
  const instances = await Promise.all([startInstance(), startInstance()]);

  return {
    redis,
    network,
    inspector,
    instances,
    crashes,
    async replace(index: number, signal: NodeJS.Signals) {
      await instances[index].stop(signal);
      instances[index] = await startInstance();
    },
    async stop() {
      await Promise.all(instances.map((instance) => instance.stop()));
      inspector.disconnect();
      await network.stop();
      await redis.stop();
    },
  };
}
