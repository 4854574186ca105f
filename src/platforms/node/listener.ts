import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { internalsOf, type Mayfly } from "../../mayfly.ts";
import { invalid } from "../../protocol/requests.ts";

/** What Express and NestJS add to a request. The adapter reads `rawBody` in place of the stream. */
interface FrameworkRequest extends IncomingMessage {
  body?: unknown;
  rawBody?: unknown;
  originalUrl?: string;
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
  const { handle, server } = internalsOf(mayfly);
  const { basePath } = server.settings;
  const listener = getRequestListener(
    (request, { incoming }) =>
      restoreBody(incoming as FrameworkRequest)
        ? handle(request, { address: incoming.socket.remoteAddress })
        : Response.json(
            { error: invalid("Send the body with content-type: application/json.") },
            { status: 400 },
          ),
    { overrideGlobalObjects: false },
  );
  return (incoming: FrameworkRequest, outgoing) => {
    // Express takes the mount path off. Under /api, what is left would look as if it still had it.
    if (basePath && incoming.originalUrl?.startsWith(`${basePath}/`)) incoming.url = incoming.originalUrl;
    return listener(incoming, outgoing);
  };
}

/** Puts back a body that a parser has read. False if it was read as a form, which cannot be undone. */
function restoreBody(incoming: FrameworkRequest): boolean {
  if (!incoming.readableEnded || Buffer.isBuffer(incoming.rawBody)) return true;
  const { body = "", headers } = incoming;
  if (Buffer.isBuffer(body) || typeof body === "string") incoming.rawBody = Buffer.from(body);
  else if (headers["content-type"]?.includes("urlencoded") && Object.keys(body ?? {}).length > 0)
    return false;
  else incoming.rawBody = Buffer.from(JSON.stringify(body));
  return true;
}
