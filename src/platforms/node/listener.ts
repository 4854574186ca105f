import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { internalsOf, type Mayfly } from "../../mayfly.ts";

/**
 * Mayfly as a Node request listener, for `node:http`, Express and NestJS.
 *
 * @example
 * app.use("/chat", toNodeListener(mayfly));
 */
export function toNodeListener<Data>(
  mayfly: Mayfly<Data>,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const { handle } = internalsOf(mayfly);
  return getRequestListener(
    (request, { incoming }) => handle(request, { address: incoming.socket.remoteAddress }),
    {
      overrideGlobalObjects: false,
    },
  );
}
