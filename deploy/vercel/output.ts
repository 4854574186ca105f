import { mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type BuildOptions, build } from "esbuild";
import { inRoot } from "../../scripts/setup/shell.js";
import { DURATION_SECONDS, MARGIN_SECONDS } from "../../src/platforms/vercel/platform.ts";
import { type Env, readSettings, SETTING_NAMES, SettingsError } from "../../src/settings/settings.ts";
import { copyStaticFiles, STATIC_HEADERS } from "../static-files.ts";

/** How to bundle the function, and its `.vc-config.json`. */
interface Recipe {
  file: string;
  bundle: BuildOptions;
  config: object;
}

function nodeRecipe(duration: number): Recipe {
  const file = "index.mjs";
  // ioredis is CommonJS, and requires Node's own modules.
  const js =
    'import { createRequire as requireAt } from "node:module"; const require = requireAt(import.meta.url);';
  return {
    file,
    bundle: { platform: "node", banner: { js } },
    config: {
      runtime: "nodejs24.x",
      handler: file,
      launcherType: "Nodejs",
      // They would read the body before Mayfly can limit it.
      shouldAddHelpers: false,
      supportsResponseStreaming: true,
      supportsCancellation: true,
      maxDuration: duration,
    },
  };
}

function edgeRecipe(duration: number): Recipe {
  if (duration > DURATION_SECONDS) {
    const most = DURATION_SECONDS - MARGIN_SECONDS;
    throw new SettingsError(`STREAM_MAX_SECONDS is over what Edge allows. Set it to ${most} or less.`);
  }
  const file = "index.js";
  return {
    file,
    bundle: { platform: "browser", conditions: ["edge-light"] },
    config: { runtime: "edge", entrypoint: file, envVarsInUse: SETTING_NAMES },
  };
}

/** Writes Vercel's Build Output layout into `folder`, in place of what is there, and returns the runtime. */
export async function writeVercelOutput(folder: string, env: Env): Promise<"node" | "edge"> {
  const runtime = String(env.MAYFLY_RUNTIME ?? "").trim() || "node";
  if (runtime !== "node" && runtime !== "edge")
    throw new SettingsError("MAYFLY_RUNTIME must be node or edge.");
  const { streamMaxSeconds = 0 } = readSettings({ STREAM_MAX_SECONDS: env.STREAM_MAX_SECONDS });
  const duration = Math.max(DURATION_SECONDS, streamMaxSeconds + MARGIN_SECONDS);
  const { file, bundle, config } = runtime === "node" ? nodeRecipe(duration) : edgeRecipe(duration);

  const functionFolder = join(folder, "functions/mayfly.func");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(functionFolder, { recursive: true });
  await build({
    entryPoints: [inRoot(`src/platforms/vercel/${runtime}.ts`)],
    outfile: join(functionFolder, file),
    bundle: true,
    format: "esm",
    target: "es2022",
    ...bundle,
  });
  writeJson(join(functionFolder, ".vc-config.json"), config);

  copyStaticFiles(join(folder, "static"));
  // By name, or the 404 for a file of another deployment would be cached for a year too.
  const names = readdirSync(join(folder, "static/assets")).map((name) => name.replaceAll(".", "\\."));
  const routes = [
    { src: `^/assets/(?:${names.join("|")})$`, headers: STATIC_HEADERS, continue: true },
    { handle: "filesystem" },
    { src: "^/.*$", dest: "/mayfly" },
  ];
  writeJson(join(folder, "config.json"), { version: 3, routes });
  return runtime;
}

function writeJson(path: string, value: object): void {
  writeFileSync(path, `${JSON.stringify(value, null, 2)}\n`);
}
