import { serve } from "../../src/platforms/node/serve.ts";

/** A real server in this process, on a free port. It reads no setting from the machine. */
export function startServer({ env = {}, ...options } = {}) {
  return serve({ ...options, env: { PORT: "0", LOG_LEVEL: "error", ...env } });
}
