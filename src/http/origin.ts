import type { Settings } from "../settings/settings.ts";
import type { Exchange } from "./exchange.ts";

function forwarded(request: Request, settings: Settings, header: string): string | undefined {
  return settings.trustedProxies > 0 ? request.headers.get(header)?.split(",")[0]?.trim() : undefined;
}

export function isHttps(c: Exchange): boolean {
  const request = c.req.raw;
  // A proxy that is not trusted can hide the scheme, and a browser's Origin still tells it.
  const secure = [request.url, request.headers.get("origin")].some((url) => url?.startsWith("https:"));
  return secure || forwarded(request, c.var.server.settings, "x-forwarded-proto") === "https";
}

/** Whether a browser made this request for a page that is neither ours nor in `ALLOWED_ORIGINS`. */
export function isForeign(request: Request, settings: Settings): boolean {
  const origin = request.headers.get("origin");
  const site = request.headers.get("sec-fetch-site");
  if (site === "same-origin" || (origin && settings.allowedOrigins.includes(origin))) return false;
  if (site === "cross-site" || site === "same-site") return true;
  if (!origin) return false;
  const host = forwarded(request, settings, "x-forwarded-host") ?? new URL(request.url).host;
  return origin.replace(/^https?:\/\//, "") !== host;
}
