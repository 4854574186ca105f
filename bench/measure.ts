import { Redis } from "ioredis";
import { startLocalUpstash } from "../dev/local-upstash.ts";
import { startRedis } from "../dev/redis-server.ts";
import type { Figures } from "./figures.ts";

export interface Plan {
  rounds: number;
  /** How many times faster than real time the billed conversation runs. */
  clockSpeed: number;
}

export type Measure = (figures: Figures, plan: Plan) => Promise<void>;

export type Defer = (stop: () => unknown) => void;

/** Runs `work`, then stops whatever it has deferred, last first, however it ended. */
export async function scoped<T>(work: (defer: Defer) => Promise<T>): Promise<T> {
  const stops: (() => unknown)[] = [];
  try {
    return await work((stop) => stops.unshift(stop));
  } finally {
    for (const stop of stops) await stop();
  }
}

/** An empty Redis, without persistence. */
export async function freshRedis(defer: Defer) {
  const { url, stop } = await startRedis();
  const client = new Redis(url, { protocol: 2 });
  defer(stop);
  defer(() => client.disconnect());
  async function cpuMicros(): Promise<number> {
    const seconds = [...(await client.info("cpu")).matchAll(/^used_cpu_(?:sys|user):([\d.]+)/gm)];
    return seconds.reduce((sum, [, part]) => sum + Number(part) * 1e6, 0);
  }
  return { url, env: { REDIS_URL: url }, client, cpuMicros };
}

export async function freshUpstash(defer: Defer) {
  const redis = await freshRedis(defer);
  const upstash = await startLocalUpstash({ redisUrl: redis.url, keepRequests: 0 });
  defer(upstash.stop);
  return { redis, upstash };
}

/** Makes `count` things, `atOnce` at a time. */
export async function inLanes<T>(count: number, atOnce: number, make: (index: number) => Promise<T>) {
  const made: T[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    for (let index = next++; index < count; index = next++) made[index] = await make(index);
  }
  await Promise.all(Array.from({ length: atOnce }, lane));
  return made;
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const startedAt = performance.now();
  await work();
  return performance.now() - startedAt;
}
