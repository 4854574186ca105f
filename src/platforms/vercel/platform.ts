import type { Platform } from "../../mayfly.ts";
import { openUpstashStore } from "../upstash-store.ts";

/** How long a function may run by default, and on Edge at all. */
export const DURATION_SECONDS = 300;
/** What is kept of a function's duration for opening a stream, and for giving back its lease. */
export const MARGIN_SECONDS = 20;

export const vercelEdgePlatform: Platform = {
  openStore: openUpstashStore,
  addressHeader: "x-real-ip",
  // Vercel has capped an Edge invocation at 950 requests.
  streamBudget: 900,
  defaults: { STREAM_MAX_SECONDS: DURATION_SECONDS - MARGIN_SECONDS },
};

const REQUEST_CONTEXT = Symbol.for("@vercel/request-context");
type Contexts = { [REQUEST_CONTEXT]?: { get?(): { waitUntil?(work: Promise<unknown>): void } | undefined } };

/** The current request's `waitUntil`, from where `@vercel/functions` finds it. Elsewhere it does nothing. */
export function currentWaitUntil(): (work: Promise<unknown>) => void {
  const context = (globalThis as Contexts)[REQUEST_CONTEXT]?.get?.();
  return (work) => context?.waitUntil?.(work);
}
