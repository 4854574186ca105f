import { beforeAll, describe, onTestFinished } from "vitest";
import { randomId } from "../../src/protocol/identity.ts";
import { startServer } from "../support/server.ts";
import { STORES, startStore } from "../support/stores.ts";

/** Gives `tests` a `start(options)`, for a server that lasts one test and sees no other's rooms. */
export function onEachStore(tests, kinds = STORES) {
  describe.each(kinds)("on %s", (kind) => {
    const store = {};
    beforeAll(async () => Object.assign(store, await startStore(kind)).stop);
    tests(async ({ env, ...options } = {}) => {
      const logged = [];
      const server = await startServer({
        log: (entry) => logged.push(entry),
        ...options,
        env: { ...store.env, REDIS_KEY_PREFIX: `${randomId(8)}:`, LOG_LEVEL: "warn", ...env },
      });
      onTestFinished(server.stop);
      return { ...server, rooms: server.mayfly.rooms, logged };
    }, store);
  });
}
