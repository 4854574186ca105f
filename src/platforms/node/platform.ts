import type { Platform } from "../../mayfly.ts";
import { MemoryStore } from "../../store/memory/memory-store.ts";
import { createRedisStore } from "../../store/redis/redis-store.ts";
import { connectTcp } from "../../store/redis/tcp.ts";
import { openUpstashStore } from "../upstash-store.ts";
import { vercelEdgePlatform } from "../vercel/platform.ts";

/** Node and Bun, which on Vercel are serverless too. */
export function nodePlatform(onVercel = Boolean(process.env.VERCEL)): Platform {
  const { addressHeader, defaults }: Partial<Platform> = onVercel ? vercelEdgePlatform : {};
  return {
    openStore(settings, rules) {
      const { store, keyPrefix } = settings;
      if (store.kind === "redis") return createRedisStore(connectTcp(store.url, store), rules, keyPrefix);
      if (store.kind === "memory" && !onVercel) return new MemoryStore(rules, store.maxBytes);
      return openUpstashStore(settings, rules);
    },
    addressHeader,
    defaults,
  };
}
