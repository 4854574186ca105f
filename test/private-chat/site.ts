import { once } from "node:events";
import { createServer } from "node:http";
import { treaty } from "@elysiajs/eden";
import { getRequestListener } from "@hono/node-server";
import { createParser } from "eventsource-parser";
import { expect, onTestFinished } from "vitest";
import { createMayfly } from "../../src/index.ts";
import { privateChat, privateChatGate } from "../../src/private-chat/index.ts";

/** Does what Next.js does with a proxy and a route. `page` answers what the gate lets through. */
export async function startSite({ env = {}, gate: gateOptions, page = () => "The page", ...options } = {}) {
  const make = () => createMayfly({ ...options, env: { LOG_LEVEL: "error", ...env } });
  const mayfly = make();
  // A proxy is bundled apart from the routes. Only a store outside the process lets the two be apart here.
  const proxys = env.REDIS_URL || env.UPSTASH_REDIS_REST_URL ? make() : mayfly;
  const [app, gate] = [privateChat(mayfly), privateChatGate(proxys, gateOptions)];

  async function route(request) {
    const { pathname } = new URL(request.url);
    if (pathname.startsWith("/api/")) return app.fetch(request);
    const verdict = pathname.startsWith("/room") ? await gate(request) : undefined;
    if (verdict && !verdict.headers.has("x-middleware-next")) return verdict;
    const headers = new Headers(verdict?.headers);
    headers.set("content-type", "text/html; charset=utf-8");
    return new Response(page(), { headers });
  }
  const server = createServer(getRequestListener(route, { overrideGlobalObjects: false }));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await Promise.all([...new Set([mayfly, proxys])].map((instance) => instance.close()));
  });
  const url = `http://127.0.0.1:${server.address().port}`;

  async function openRoom() {
    const [ada, bo] = [new Visitor(url), new Visitor(url)];
    const { roomId } = (await ada.api.room.create.post()).data;
    for (const visitor of [ada, bo]) expect(await visitor.visit(roomId)).toBe("seated");
    return { roomId, query: { roomId }, ada, bo };
  }
  return { url, mayfly, gate, openRoom, visitor: (cookie) => new Visitor(url, cookie) };
}

/** A browser as far as the server can tell: one cookie, and Eden Treaty for its calls. */
class Visitor {
  constructor(url, cookie) {
    Object.assign(this, { url, cookie });
    this.api = treaty(url, { headers: () => this.headers, parseDate: false }).api;
  }

  get headers() {
    return this.cookie ? { cookie: `x-auth-token=${this.cookie}` } : {};
  }

  fetch(path, { headers, ...init } = {}) {
    return fetch(this.url + path, { redirect: "manual", ...init, headers: { ...this.headers, ...headers } });
  }

  /** "seated", "passed", the path of a redirect, or a status. */
  async visit(roomId, init) {
    const response = await this.fetch(`/room/${roomId}`, init);
    await response.arrayBuffer();
    if (response.status === 307) return response.headers.get("location").replace(this.url, "");
    if (response.status !== 200) return response.status;
    this.setCookie = response.headers.get("set-cookie");
    this.cookie = /^x-auth-token=([^;]+)/.exec(this.setCookie)?.[1] ?? this.cookie;
    return this.setCookie ? "seated" : "passed";
  }

  async say(roomId, text, sender = "someone") {
    expect((await this.api.messages.post({ sender, text }, { query: { roomId } })).status).toBe(200);
  }

  async listen(query) {
    const controller = new AbortController();
    onTestFinished(() => controller.abort());
    const response = await this.fetch(`/api/realtime?${query}`, { signal: controller.signal });
    expect(response.status).toBe(200);
    const frames = [];
    const messages = () => frames.filter((frame) => frame.event === "chat.message");
    const texts = () => messages().map((frame) => frame.data.text);
    const stream = { frames, messages, texts, raw: "", ended: false, close: () => controller.abort() };
    const parser = createParser({ onEvent: ({ data }) => frames.push(JSON.parse(data)) });
    const write = (text) => {
      stream.raw += text;
      parser.feed(text);
    };
    const end = () => (stream.ended = true);
    response.body.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write })).then(end, end);
    await expect.poll(() => frames.length).toBeGreaterThan(0);
    return stream;
  }
}
