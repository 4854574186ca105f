import ipaddr from "ipaddr.js";
import { sha256 } from "../protocol/identity.ts";
import type { Visitor } from "../rooms/service.ts";
import type { AddressRange, Settings } from "../settings/settings.ts";
import type { Exchange } from "./exchange.ts";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/**
 * Each proxy appends its peer to `X-Forwarded-For`, so the entries are counted from the end: whatever
 * stands before the trusted ones, the client wrote.
 */
export function clientAddress(
  request: Request,
  peer: string | undefined,
  proxies: number,
): Address | undefined {
  const forwarded = proxies > 0 ? request.headers.get("x-forwarded-for")?.split(",") : undefined;
  const entry = forwarded ? forwarded.at(-Math.min(proxies, forwarded.length)) : peer;
  // Some proxies add a port.
  const text = entry?.trim().replace(/^\[(.*)\](:\d+)?$|^([\d.]+):\d+$/, "$1$3");
  return text && ipaddr.isValid(text) ? ipaddr.process(text) : undefined;
}

export function isAllowed(address: Address | undefined, { ipAllowlist, ipDenylist }: Settings): boolean {
  const within = (range: AddressRange): boolean =>
    address?.kind() === range[0].kind() && address.match(range);
  return !ipDenylist.some(within) && (ipAllowlist.length === 0 || ipAllowlist.some(within));
}

export function addressOf(c: Exchange): Address | undefined {
  return clientAddress(c.req.raw, c.env.address, c.var.server.settings.trustedProxies);
}

/** An IPv6 user has a whole /64, and clients without an address share one bucket. */
export async function visitorOf(c: Exchange): Promise<Visitor> {
  const network = addressOf(c)?.toByteArray().slice(0, 8).join(".") ?? "unknown";
  return { request: c.req.raw, bucket: (await sha256(network)).slice(0, 16) };
}
