import type { IncomingMessage, ServerResponse } from "node:http";
import { getRequestListener } from "@hono/node-server";
import { deploy } from "../deployment.ts";
import { nodePlatform } from "../node/platform.ts";
import { currentWaitUntil } from "./platform.ts";

const handle = deploy(process.env, nodePlatform(true));
const listener = getRequestListener((request) => handle(request, { waitUntil: currentWaitUntil() }), {
  overrideGlobalObjects: false,
});

export default function handler(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
  // TLS ends before the function, whose cookies must still be Secure.
  const { host, "x-forwarded-proto": scheme } = incoming.headers;
  if (scheme === "https" && incoming.url?.startsWith("/")) incoming.url = `https://${host}${incoming.url}`;
  return listener(incoming, response);
}
