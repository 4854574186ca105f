import type { Platform } from "../../mayfly.ts";
import { MemoryStore } from "../../store/memory/memory-store.ts";
import { createRedisStore } from "../../store/redis/redis-store.ts";
import { connectTcp } from "../../store/redis/tcp.ts";
import { openUpstashStore } from "../upstash-store.ts";

/** Node and Bun, which on Vercel are serverless too. */
export function nodePlatform(onVercel = Boolean(process.env.VERCEL)): Platform {
  return {
    openStore(settings, rules) {
      const { store, keyPrefix } = settings;
      if (store.kind === "redis") return createRedisStore(connectTcp(store.url, store), rules, keyPrefix);
      if (store.kind === "memory" && !onVercel) return new MemoryStore(rules, store.maxBytes);
      return openUpstashStore(settings, rules);
    },
    addressHeader: onVercel ? "x-real-ip" : undefined,
    // Vercel ends a function after 300 seconds.
    defaults: onVercel ? { STREAM_MAX_SECONDS: 280 } : undefined,
  };
}
