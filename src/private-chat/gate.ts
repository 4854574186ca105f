import { Hono } from "hono";
import { visitorOf } from "../http/address.ts";
import { retryHeaders, statusOf } from "../http/app.ts";
import { callerWith } from "../http/auth.ts";
import type { Exchange, HttpEnv } from "../http/exchange.ts";
import { checkAddress, observe } from "../http/guards.ts";
import { internalsOf, type Mayfly } from "../mayfly.ts";
import { isRoomId } from "../protocol/identity.ts";
import { joinRoom } from "../rooms/members.ts";
import { explain } from "../rooms/service.ts";
import { isPreview, isSpeculative } from "./previews.ts";
import { addToken, newTokenFor, tokenFor } from "./seat-cookie.ts";
import { PROTOCOL } from "./wire.ts";

const LOBBIES = {
  alert: { "room-not-found": "/?alert=room-not-found-404", "room-full": "/?alert=room-full" },
  error: { "room-not-found": "/?error=room-not-found", "room-full": "/?error=room-full" },
};

const NO_STORE = { "cache-control": "no-store" };

export interface PrivateChatGateOptions {
  /** The query parameter that your lobby reads: `/?alert=room-full`, the default, or `/?error=room-full`. */
  redirects?: "alert" | "error";
}

/**
 * A Next.js proxy that seats the visitors of `/room/ID`. It answers as `NextResponse.next()` does, with the
 * cookie for a new member, or with a redirect to the lobby.
 *
 * @example
 * export const proxy = privateChatGate(mayfly);
 * export const config = { matcher: "/room/:path*" };
 */
export function privateChatGate<Data>(
  mayfly: Mayfly<Data>,
  { redirects = "alert" }: PrivateChatGateOptions = {},
): (request: Request) => Promise<Response> {
  if (!Object.hasOwn(LOBBIES, redirects)) throw new TypeError('redirects must be "alert" or "error".');
  const { server, addressOf } = internalsOf(mayfly);
  const gate = new Hono<HttpEnv>()
    .use(observe(server), checkAddress)
    .all("/room/:roomId", admit)
    .notFound((c) => redirect(c, "/"))
    .onError((thrown, c) => {
      const error = explain(server.service, thrown, c.var.requestId);
      const { code, message } = error;
      if (code === "room-not-found" || code === "room-full") return redirect(c, LOBBIES[redirects][code]);
      return c.text(message, statusOf(error), { ...NO_STORE, ...retryHeaders(error) });
    });
  return async (request) => gate.fetch(request, { address: addressOf(request) });
}

async function admit(c: Exchange): Promise<Response> {
  const roomId = c.req.param("roomId") ?? "";
  // A link at the end of a sentence arrives with the full stop, and the page reads its id from the path.
  const trimmed = roomId.replace(/[^0-9A-Za-z]+$/, "");
  if (trimmed !== roomId && isRoomId(trimmed)) return redirect(c, `/room/${trimmed}`);
  // A browser would show a page that passed, and its reader would have no seat. It drops one that failed.
  if (isSpeculative(c.req.raw)) return c.body(null, 503, NO_STORE);

  if (!isPreview(c.req.raw)) {
    const caller = await callerWith(c, roomId, tokenFor(c, roomId));
    const seat = { token: newTokenFor(roomId), protocol: PROTOCOL };
    const { token } = await joinRoom(caller, seat, await visitorOf(c));
    if (token) addToken(c, roomId, token);
  }
  return c.body(null, 200, { ...NO_STORE, "x-middleware-next": "1" });
}

function redirect(c: Exchange, path: string): Response {
  // Next.js takes only an absolute location from a proxy.
  return c.body(null, 307, { ...NO_STORE, location: new URL(path, c.req.url).href });
}
