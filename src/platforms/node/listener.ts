import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { internalsOf, type Mayfly } from "../../mayfly.ts";
import { invalid } from "../../protocol/requests.ts";

/** What the body parsers of Express and NestJS add to a request. The adapter reads `rawBody` in place of the stream. */
interface ParsedRequest extends IncomingMessage {
  body?: unknown;
  rawBody?: unknown;
}

/**
 * Mayfly as a Node request listener, for `node:http`, Express and NestJS. It may stand behind their body parsers.
 *
 * @example
 * app.use("/chat", toNodeListener(createMayfly({ basePath: "/chat" })));
 */
export function toNodeListener<Data>(
  mayfly: Mayfly<Data>,
): (request: IncomingMessage, response: ServerResponse) => Promise<void> {
  const { handle } = internalsOf(mayfly);
  return getRequestListener(
    (request, { incoming, outgoing }) => {
      if (!restoreBody(incoming as ParsedRequest)) {
        const error = invalid("Send the body with content-type: application/json.");
        return Response.json({ error }, { status: 400 });
      }
      return handle(request, { address: incoming.socket.remoteAddress, hangUp: () => outgoing.destroy() });
    },
    { overrideGlobalObjects: false },
  );
}

/** Puts back a body that a parser has read. False if it was read as a form, which cannot be undone. */
function restoreBody(incoming: ParsedRequest): boolean {
  if (!incoming.readableEnded || Buffer.isBuffer(incoming.rawBody)) return true;
  const { body = "", headers } = incoming;
  if (Buffer.isBuffer(body) || typeof body === "string") incoming.rawBody = Buffer.from(body);
  else if (headers["content-type"]?.includes("urlencoded") && Object.keys(body ?? {}).length > 0)
    return false;
  else incoming.rawBody = Buffer.from(JSON.stringify(body));
  return true;
}
