import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { freePort } from "../../dev/free-port.ts";
import { findProgram } from "../../scripts/setup/find-program.js";

/** Real nginx with the shipped configuration. Only its addresses, its folders and its size are changed. */
export async function startNginx([a, b]) {
  const binary = findProgram("NGINX");
  if (!binary) throw new Error("nginx was not found. Install it, or set NGINX to its path.");
  const folder = mkdtempSync(join(tmpdir(), "mayfly-nginx-"));
  const host = `127.0.0.1:${await freePort()}`;
  const folders = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const changes = {
    "mayfly-a:3000": new URL(a).host,
    "mayfly-b:3000": new URL(b).host,
    "listen 80;": `listen ${host};`,
    "http {": `http { ${folders.join(" ")}`,
    // One process, so that its turns between the instances are predictable.
    "worker_processes auto;": "master_process off; daemon off; pid nginx.pid;",
  };
  let config = readFileSync("deploy/nginx.conf", "utf8");
  for (const [shipped, local] of Object.entries(changes)) {
    expect(config).toContain(shipped);
    config = config.replace(shipped, local);
  }
  writeFileSync(join(folder, "nginx.conf"), config);

  const nginx = spawn(binary, ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
  let output = "";
  for (const stream of [nginx.stdout, nginx.stderr]) stream.on("data", (chunk) => (output += chunk));
  const url = `http://${host}`;
  await vi.waitFor(() => fetch(`${url}/healthz`).catch(() => expect.fail(`nginx did not start:\n${output}`)));
  return {
    url,
    output: () => output,
    async stop() {
      if (nginx.kill("SIGKILL")) await once(nginx, "exit");
      rmSync(folder, { recursive: true });
    },
  };
}
