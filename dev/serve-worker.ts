// `npm run dev:cloudflare [-- --port 8787]`: the Worker in workerd, on a local Upstash whose data ends with it.
import { existsSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { parse } from "dotenv";
import { inRoot } from "../scripts/setup/shell.js";
import { startLocalUpstash } from "./local-upstash.ts";
import { bundleWorker, runWorker } from "./local-worker.ts";
import { startRedis } from "./redis-server.ts";

try {
  const { values } = parseArgs({ options: { port: { type: "string", default: "8787" } } });
  const settings = existsSync(inRoot(".dev.vars")) ? parse(readFileSync(inRoot(".dev.vars"))) : {};
  const [script, redis] = await Promise.all([bundleWorker(), startRedis()]);
  const upstash = await startLocalUpstash({ redisUrl: redis.url, keepRequests: 0 });
  const { url } = await runWorker(script, { ...settings, ...upstash.env }, { port: Number(values.port) });

  console.log(`Mayfly is running in workerd at ${new URL(settings.BASE_PATH ?? "", url)}`);
  console.log("Store: a local Upstash. Ctrl-C stops both.");
} catch (error) {
  console.error(`${(error as Error).message}\nUsage: npm run dev:cloudflare -- --port 8787`);
  process.exit(1);
}
