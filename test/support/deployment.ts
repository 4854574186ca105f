import { onTestFinished } from "vitest";
import { startServer } from "./server.ts";
import { startStore } from "./stores.ts";

/** A store with instances on it, for one test. `logs` collects what all of them log. */
export async function deploy(kind, { instances = 1, env = {} } = {}) {
  const store = await startStore(kind);
  const logs = [];
  const options = { env: { ...store.env, LOG_LEVEL: "info", ...env }, log: (entry) => logs.push(entry) };
  const servers = await Promise.all(Array.from({ length: instances }, () => startServer(options)));
  onTestFinished(async () => {
    await Promise.all(servers.map((server) => server.stop()));
    await store.stop();
  });
  return { ...store, servers, logs, url: servers[0].url, urls: servers.map(({ url }) => url) };
}
