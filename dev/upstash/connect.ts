import { Redis } from "ioredis";

/** A connection that comes back after Redis restarts, but never repeats a command or a subscription. */
export async function connect(redisUrl: string): Promise<Redis> {
  const redis = new Redis(redisUrl, {
    // The REST API has RESP2's shapes: flat arrays, no maps.
    protocol: 2,
    lazyConnect: true,
    retryStrategy: () => 50,
    maxRetriesPerRequest: 0,
    autoResendUnfulfilledCommands: false,
    autoResubscribe: false,
  });
  // Each command reports its own failure.
  redis.on("error", () => {});
  try {
    await redis.connect();
    return redis;
  } catch (cause) {
    redis.disconnect();
    throw new Error(`No Redis answers at ${new URL(redisUrl).host}.`, { cause });
  }
}
