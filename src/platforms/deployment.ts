import { SAFE_HEADERS } from "../http/guards.ts";
import { assemble, type Internals, internalsOf, type Platform } from "../mayfly.ts";
import { MayflyError } from "../protocol/errors.ts";
import { type Env, SettingsError } from "../settings/settings.ts";
import { createLog } from "../telemetry/log.ts";

/** What a Worker or an Edge function is given beside the request. */
export interface RequestContext {
  waitUntil(work: Promise<unknown>): void;
}

/**
 * Mayfly as a whole serverless deployment. Such a platform hides a crash behind an error page of its own,
 * so with a wrong setting every request is answered with what to set.
 */
export function deploy(env: Env, platform: Platform): Internals["handle"] {
  try {
    // The platform is the proxy, and only its own header is beyond a client's reach.
    const settings = { ...env, TRUST_PROXY: "0" };
    return internalsOf(assemble({ env: settings }, { ...platform, standalone: true })).handle;
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    createLog("error")("error", "bad-settings", { message: error.message });
    const body = { error: new MayflyError("internal-error", error.message).toJSON() };
    return async () => Response.json(body, { status: 500, headers: SAFE_HEADERS });
  }
}
