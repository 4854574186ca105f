import type { Connection } from "../../http/exchange.ts";
import type { Platform } from "../../mayfly.ts";
import type { RequestContext } from "../invocation.ts";
import { openUpstashStore } from "../upstash-store.ts";
import { acceptSocket } from "./socket.ts";

export const cloudflarePlatform: Platform = {
  openStore: openUpstashStore,
  addressHeader: "cf-connecting-ip",
  // The free plan allows 50 subrequests. The rest are for the retries of what is under way at the
  // handover, and for giving back the lease.
  streamBudget: 32,
  // Workers set no limit, but a stream's CPU time adds up, and a client can vanish unnoticed.
  defaults: { STREAM_MAX_SECONDS: 600 },
};

export function cloudflareConnection(request: Request, context?: RequestContext): Connection {
  const wantsSocket = request.headers.get("upgrade")?.toLowerCase() === "websocket";
  return {
    upgrade: wantsSocket ? acceptSocket : undefined,
    waitUntil: (work) => context?.waitUntil(work),
  };
}
