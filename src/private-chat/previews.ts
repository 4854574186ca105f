/**
 * Link previews and crawlers that name themselves. General bot lists also hold headless browsers and HTTP
 * libraries, and would lock out an application's own tests and scripts. Cubot makes phones.
 */
const PREVIEW_BOT =
  /(?<!cu)bot\b|crawler|spider|preview|facebookexternalhit|meta-external|slack-imgproxy|whatsapp|mastodon|bluesky|synapse|viber|embedly|iframely/i;

const PREFETCH_HEADERS = ["next-router-prefetch", "x-middleware-prefetch"];
const PURPOSE_HEADERS = ["purpose", "x-purpose", "x-moz"];

/** Whether a request only looks at a link, with no person arriving. */
export function isPreview({ method, headers }: Request): boolean {
  return (
    method !== "GET" ||
    PREVIEW_BOT.test(headers.get("user-agent") ?? "") ||
    PREFETCH_HEADERS.some((name) => headers.has(name)) ||
    PURPOSE_HEADERS.some((name) => /prefetch|preview/i.test(headers.get(name) ?? ""))
  );
}

/** Whether a browser is loading the page ahead of a click, to show it then without asking again. */
export function isSpeculative({ headers }: Request): boolean {
  return headers.get("sec-purpose")?.includes("prefetch") ?? false;
}
