import { startServer } from "../support/server.ts";
import { STORES, startStore } from "../support/stores.ts";
import { apiSuite } from "./suite.ts";

for (const kind of [...STORES, "cluster"]) {
  apiSuite(`Node on ${kind}`, async (env) => {
    const store = await startStore(kind);
    const server = await startServer({ env: { ...store.env, ...env } });
    return { url: server.url, stop: () => server.stop().then(store.stop) };
  });
}
