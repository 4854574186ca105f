import type { Internals } from "../mayfly.ts";
import { SSE_HEADERS } from "../realtime/sse.ts";

/** What a Worker or an Edge function is given beside the request. */
export interface RequestContext {
  waitUntil(work: Promise<unknown>): void;
}

export type Handler = Internals["handle"];

const READ_WITHIN_MS = 3_000;

/** A serverless runtime drops a request whose client leaves, even between taking a lease and giving it back. */
export function runningToTheEnd(handle: Handler): Handler {
  return (request, connection) => {
    const answering = handle(request, connection);
    connection.waitUntil?.(answering.then(endIfUnread));
    return answering;
  };
}

/** When a client leaves before the answer, workerd neither aborts the request nor cancels the body. */
async function endIfUnread({ headers, body }: Response): Promise<void> {
  if (!body || headers.get("content-type") !== SSE_HEADERS["content-type"]) return;
  await new Promise((resolve) => setTimeout(resolve, READ_WITHIN_MS));
  if (!body.locked) await body.cancel();
}
