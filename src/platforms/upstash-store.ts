import { type Settings, SettingsError } from "../settings/settings.ts";
import { createRedisStore } from "../store/redis/redis-store.ts";
import { connectUpstash } from "../store/redis/upstash.ts";
import type { Rules } from "../store/rules.ts";
import type { Store } from "../store/store.ts";

/** The one store that works everywhere. Memory would lose rooms between serverless instances. */
export function openUpstashStore({ store, keyPrefix }: Settings, rules: Rules): Store {
  if (store.kind === "upstash") return createRedisStore(connectUpstash(store), rules, keyPrefix);
  const why =
    store.kind === "redis" ? "REDIS_URL needs TCP, which Mayfly does not use here" : "No store is set";
  throw new SettingsError(`${why}. Set UPSTASH_REDIS_REST_URL and UPSTASH_REDIS_REST_TOKEN.`);
}
