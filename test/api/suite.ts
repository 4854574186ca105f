import { beforeAll, describe } from "vitest";
import { roomTests } from "./rooms.ts";

/**
 * The contract: what every store and every runtime must answer, through HTTP alone.
 * `start(env)` runs a server with those settings and resolves to `{ url, stop }`.
 */
export function apiSuite(name, start, { transports = ["sse", "socket"] } = {}) {
  describe(name, () => {
    const server = { url: "" };
    beforeAll(async () => {
      const running = await start({ RATE_LIMIT: "off" });
      server.url = running.url;
      return () => running.stop();
    });
    describe("rooms", () => roomTests(server, transports));
  });
}
