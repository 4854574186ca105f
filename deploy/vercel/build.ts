// `npm run build:vercel`: writes .vercel/output. MAYFLY_RUNTIME=edge makes its function an Edge one.
import { fail, inRoot, say } from "../../scripts/setup/shell.js";
import { SettingsError } from "../../src/settings/settings.ts";
import { writeVercelOutput } from "./output.ts";

try {
  const runtime = await writeVercelOutput(inRoot(".vercel/output"), process.env);
  say(`Wrote .vercel/output, for the ${runtime === "edge" ? "Edge" : "Node.js"} runtime.`);
} catch (error) {
  if (!(error instanceof SettingsError)) throw error;
  fail(error.message);
}
