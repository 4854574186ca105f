// Serves a Build Output folder on loopback as Vercel documents it: routes, static files and one function.
// It is a process of its own, because a function reads its settings from process.env.
import { AsyncLocalStorage } from "node:async_hooks";
import { existsSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { getRequestListener } from "@hono/node-server";
import { EdgeRuntime } from "edge-runtime";
import { transform } from "esbuild";
import { getMimeType } from "hono/utils/mime";

const output = process.argv[2];
const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
const { routes } = readJson(output, "config.json");
const waitUntil = (work) => work.then(() => console.log("waited"));

async function loadNode(folder, { handler }) {
  const contexts = new AsyncLocalStorage();
  globalThis[Symbol.for("@vercel/request-context")] = { get: () => contexts.getStore() };
  const { default: listener } = await import(pathToFileURL(join(folder, handler)).href);
  return (request, response) => contexts.run({ waitUntil }, listener, request, response);
}

async function loadEdge(folder, { entrypoint, envVarsInUse }) {
  const env = Object.fromEntries(envVarsInUse.map((name) => [name, process.env[name]]));
  const source = readFileSync(join(folder, entrypoint), "utf8");
  const { code } = await transform(source, { format: "iife", globalName: "entry" });
  const extend = (context) => Object.assign(context, { process: { env } });
  const { context } = new EdgeRuntime({ initialCode: code, extend });
  // The package's own server does not cancel a body when its client leaves.
  const invoke = async ({ url, method, headers, body }) => {
    const request = new context.Request(url, { method, headers: [...headers], body, duplex: "half" });
    const response = await context.entry.default(request, { waitUntil });
    return new Response(response.body, { status: response.status, headers: [...response.headers] });
  };
  return getRequestListener(invoke, { overrideGlobalObjects: false });
}

const folder = join(output, `functions${routes.at(-1).dest}.func`);
const config = readJson(folder, ".vc-config.json");
const invoke = await (config.runtime === "edge" ? loadEdge : loadNode)(folder, config);

const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
  const { pathname } = new URL(request.url, "http://localhost");
  const file = join(output, "static", pathname);
  // Vercel overwrites this header. Here a test may speak for Vercel.
  if (!request.headers["x-real-ip"]) request.rawHeaders.push("x-real-ip", request.socket.remoteAddress);
  for (const route of routes) {
    if (route.handle === "filesystem" && existsSync(file) && statSync(file).isFile()) {
      return response.setHeader("content-type", getMimeType(file)).end(readFileSync(file));
    }
    if (!route.src || !new RegExp(route.src).test(pathname)) continue;
    for (const [name, value] of Object.entries(route.headers ?? {})) response.setHeader(name, value);
    if (route.dest) return invoke(request, response);
  }
  response.writeHead(404).end();
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("disconnect", () => process.exit());
