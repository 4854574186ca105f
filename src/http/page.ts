import { fromBase64 } from "../protocol/encoding.ts";
import { MayflyError } from "../protocol/errors.ts";
import type { PageBoot } from "../protocol/model.ts";
import { perform } from "../rooms/service.ts";
import { clearSeatCookie, notFound } from "./auth.ts";
import type { Exchange } from "./exchange.ts";

const PAGE_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' blob: data:",
  "media-src blob:",
  "font-src 'self'",
  "connect-src 'self'",
  "manifest-src 'self'",
  "worker-src 'self'",
  "base-uri 'self'",
  "form-action 'self'",
  "frame-ancestors 'none'",
].join("; ");

/** Loaded on first use, so that an instance that serves only the API never holds it. */
async function webApp(): Promise<typeof import("#web").default> {
  return (await import("#web")).default;
}

export async function servePage(c: Exchange, room?: PageBoot["room"]): Promise<Response> {
  const { settings, service } = c.var.server;
  const boot: PageBoot = { ...service.info, room };
  const head = `<base href="${settings.basePath}/"><script type="application/json" id="boot">${JSON.stringify(boot)}</script>`;
  const html = (await webApp()).page.replace("<!--boot-->", () => head);
  return c.html(html, 200, { "content-security-policy": PAGE_POLICY });
}

/** A GET takes no seat, so a link preview does no harm. */
export async function serveRoomPage(c: Exchange): Promise<Response> {
  const { settings, service } = c.var.server;
  // A link at the end of a sentence arrives with the full stop.
  const roomId = /^[0-9A-Za-z]*/.exec(c.req.param("roomId") ?? "")?.[0] ?? "";
  try {
    const { encrypted, archived } = (await perform({ service, roomId, actor: "server" }, "readRoom", {}))
      .result.room;
    return await servePage(c, { encrypted, archived });
  } catch (error) {
    if (!(error instanceof MayflyError)) throw error;
    // In an outage the page can say so and try again, where a redirect would claim that the room is gone.
    if (error.code !== "room-not-found") {
      const page = await servePage(c);
      return new Response(page.body, { status: 503, headers: page.headers });
    }
    clearSeatCookie(c, roomId);
    return c.redirect(`${settings.basePath}/?alert=room-not-found-404`, 307);
  }
}

export async function serveAsset(c: Exchange): Promise<Response> {
  const { path } = c.req;
  const asset = path.startsWith("/api/") ? undefined : (await webApp()).assets[path];
  if (!asset) throw notFound();
  // The names under /assets/ hold a hash of the content.
  const cacheControl = path.startsWith("/assets/") ? "public, max-age=31536000, immutable" : "no-cache";
  return c.body(fromBase64(asset.base64), 200, { "content-type": asset.type, "cache-control": cacheControl });
}
