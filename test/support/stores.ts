import { Redis } from "ioredis";
import { startLocalUpstash } from "../../dev/local-upstash.ts";
import { startRedis, startRedisCluster } from "../../dev/redis-server.ts";

export const REDIS_STORES = ["redis", "upstash"];
export const STORES = ["memory", ...REDIS_STORES];

/** Starts what a store needs. `env` selects it, and `redis` looks into it. */
export async function startStore(kind) {
  if (kind === "memory") return { env: {}, stop: async () => {} };
  if (kind === "cluster") {
    const cluster = await startRedisCluster();
    return { env: { REDIS_URL: cluster.url, REDIS_CLUSTER: "1" }, cluster, stop: () => cluster.stop() };
  }
  const server = await startRedis();
  const redis = new Redis(server.url, { protocol: 2 }).on("error", () => {});
  const upstash = kind === "upstash" ? await startLocalUpstash({ redisUrl: server.url }) : undefined;
  return {
    env: upstash?.env ?? { REDIS_URL: server.url },
    server,
    redis,
    upstash,
    async stop() {
      redis.disconnect();
      await upstash?.stop();
      await server.stop();
    },
  };
}

export const keysOf = async (redis, roomId) => (await redis.keys(`*${roomId}*`)).sort();

/** Everything that Redis holds under the matching keys, as one text. */
export async function dump(redis, pattern = "*") {
  const readers = {
    string: (key) => redis.get(key),
    hash: (key) => redis.hgetall(key),
    list: (key) => redis.lrange(key, 0, -1),
    stream: (key) => redis.xrange(key, "-", "+"),
    none: () => "",
  };
  const keys = await redis.keys(pattern);
  const values = await Promise.all(keys.map(async (key) => readers[await redis.type(key)](key)));
  return JSON.stringify([keys, values]);
}
