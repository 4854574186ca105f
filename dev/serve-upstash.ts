// `npm run upstash [-- --port 8079]`: a local Upstash to develop against. Its data ends with it.
import { parseArgs } from "node:util";
import { startLocalUpstash } from "./local-upstash.ts";
import { startRedis } from "./redis-server.ts";

try {
  const { values } = parseArgs({ options: { port: { type: "string", default: "8079" } } });
  const redis = await startRedis();
  // A fixed port and token keep a .env file valid from one run to the next.
  const options = { redisUrl: redis.url, port: Number(values.port), token: "local", keepRequests: 0 };
  const { env } = await startLocalUpstash(options);

  console.log(`# A local Upstash over ${redis.url}. Put these in .env; Ctrl-C stops it.`);
  for (const [name, value] of Object.entries(env)) console.log(`${name}=${value}`);
} catch (error) {
  console.error(`${(error as Error).message}\nUsage: npm run upstash -- --port 8079`);
  process.exit(1);
}
