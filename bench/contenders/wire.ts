import { Agent, get, request } from "node:http";
import { text } from "node:stream/consumers";
import { createParser } from "eventsource-parser";
import { WebSocket } from "ws";
import type { Listener } from "./contender.ts";

/** Returns true for the frame which says that the stream is ready. */
type OnFrame = (frame: string, write: (frame: string) => void) => boolean | undefined;

const agent = new Agent({ keepAlive: true, maxFreeSockets: 1_000 });
const bearer = (token?: string) => (token ? { authorization: `Bearer ${token}` } : {});

/** One request, which must succeed. `node:http` takes a fraction of the CPU that `fetch` does. */
export function call(method: string, url: string, token?: string, body?: object): Promise<string> {
  return new Promise((resolve, reject) => {
    const asking = request(url, { method, agent, headers: bearer(token) }, (response) => {
      const failure = Number(response.statusCode) >= 300;
      text(response).then((answer) => (failure ? reject(new Error(answer)) : resolve(answer)), reject);
    });
    asking.on("error", reject).end(body && JSON.stringify(body));
  });
}

export function openSocket(url: string, token: string | undefined, listener: Listener, onFrame: OnFrame) {
  const socket = new WebSocket(url, { headers: bearer(token), skipUTF8Validation: true });
  const write = (frame: string): void => socket.send(frame);
  return new Promise<{ write: typeof write; close(): void }>((resolve, reject) => {
    socket.on("message", (data) => {
      if (onFrame(String(data), write)) resolve({ write, close: () => socket.terminate() });
    });
    socket.on("error", reject).on("error", listener.onError);
  });
}

export function openEvents(url: string, token: string, onFrame: (frame: string) => boolean | undefined) {
  return new Promise<{ close(): void }>((resolve, reject) => {
    const asking = get(url, { agent: false, headers: bearer(token) }, (response) => {
      if (response.statusCode !== 200) reject(new Error(`A stream got status ${response.statusCode}.`));
      const parser = createParser({
        onEvent: ({ data }) => onFrame(data) && resolve({ close: () => asking.destroy() }),
      });
      response.setEncoding("utf8").on("data", parser.feed);
    });
    asking.on("error", reject);
  });
}
