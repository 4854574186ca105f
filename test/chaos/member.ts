import { get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { createParser } from "eventsource-parser";
import { WebSocket } from "ws";
import type { RoomEvent, SocketReply } from "../../src/protocol/events.ts";
import type { Message } from "../../src/protocol/model.ts";
import { type Caller, RETRY_MS } from "./caller.ts";
import type { MemberRecord } from "./checker.ts";

export type Transport = "sse" | "websocket";

/**
 * A client with no safety net. It resumes from the last `seq` that it saw and repeats a send with the same
 * nonce, but it records every event as it came: it never sorts them or leaves out one that it has had.
 */
export class Member implements MemberRecord {
  readonly name: string;
  readonly events: RoomEvent[] = [];
  readonly acknowledged: Message[] = [];
  readonly refusals: string[] = [];
  toldGoneAt?: number;
  cursor = 0;
  streams = 0;
  resends = 0;
  longestDelayMs = 0;
  readonly #caller: Caller;
  readonly #roomId: string;
  readonly #token: string;
  #socket?: WebSocket;
  #onReply?: (reply?: SocketReply) => void;

  constructor(name: string, caller: Caller, roomId: string, token: string) {
    this.name = name;
    this.#caller = caller.for(name);
    this.#roomId = roomId;
    this.#token = token;
  }

  /** Keeps a stream open until the room is gone or the run ends. */
  async listen(transport: Transport): Promise<void> {
    while (!this.toldGoneAt && !this.#caller.signal.aborted) {
      const status = await (transport === "sse" ? this.#listenBySse() : this.#listenBySocket());
      if (status === 404) this.toldGoneAt = Date.now();
      else if (status && status !== 503) this.refusals.push(`a stream got status ${status}`);
      await sleep(RETRY_MS);
    }
  }

  /** Sends one new message. False if it was refused. */
  async send(): Promise<boolean> {
    const text = `${this.name} says ${this.acknowledged.length}`;
    const body = { text, nonce: text };
    let tries = 0;
    const { message, error } = await this.#caller.untilAnswered(() => {
      if (tries++ > 0) this.resends++;
      return this.#socket
        ? this.#sendBySocket(this.#socket, body)
        : this.#caller.attempt("POST", `/${this.#roomId}/messages`, this.#token, body);
    });
    if (message) this.acknowledged.push(message);
    else if (error.code !== "room-not-found") this.refusals.push(`a send got ${error.code}`);
    else this.toldGoneAt ??= Date.now();
    return Boolean(message);
  }

  async #sendBySocket(socket: WebSocket, body: object): Promise<SocketReply | undefined> {
    const reply = await new Promise<SocketReply | undefined>((resolve) => {
      this.#onReply = resolve;
      socket.send(JSON.stringify({ type: "message.send", ...body }));
    });
    return reply?.type === "error" && reply.error.code === "store-unavailable" ? undefined : reply;
  }

  #receive(json: string): void {
    const frame: RoomEvent | SocketReply = JSON.parse(json);
    if (frame.type === "ack" || frame.type === "error") this.#onReply?.(frame);
    else if (frame.type !== "ping") this.events.push(frame);
    if ("seq" in frame) this.cursor = frame.seq;
    if (frame.type === "ready") this.streams++;
    if (frame.type === "room.closed") this.toldGoneAt ??= Date.now();
    if (frame.type === "message.created") {
      this.longestDelayMs = Math.max(this.longestDelayMs, Date.now() - frame.message.createdAt);
    }
  }

  /** Each transport resolves when its stream ends, with the status if it was refused. */
  #listenBySse(): Promise<number | undefined> {
    const headers = { authorization: `Bearer ${this.#token}`, "last-event-id": String(this.cursor) };
    const parser = createParser({ onEvent: ({ data }) => this.#receive(data) });
    return new Promise((resolve) => {
      get(this.#caller.url(`/${this.#roomId}/events`), { headers, agent: false }, (response) => {
        const refusal = response.statusCode === 200 ? undefined : response.statusCode;
        response.setEncoding("utf8").on("data", (text) => refusal || parser.feed(text));
        response.on("close", () => resolve(refusal));
      }).on("error", () => resolve(undefined));
    });
  }

  #listenBySocket(): Promise<number | undefined> {
    const url = this.#caller.url(`/${this.#roomId}/socket?after=${this.cursor}`);
    const socket = new WebSocket(url, { headers: { authorization: `Bearer ${this.#token}` } });
    let refusal: number | undefined;
    socket.on("open", () => (this.#socket = socket));
    socket.on("message", (data) => this.#receive(String(data)));
    socket.on("error", () => "the close event follows");
    socket.on("unexpected-response", (_request, response) => {
      refusal = response.statusCode;
      socket.terminate();
    });
    return new Promise((resolve) => {
      socket.on("close", () => {
        this.#socket = undefined;
        this.#onReply?.();
        resolve(refusal);
      });
    });
  }
}
