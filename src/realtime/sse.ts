import { utf8 } from "../protocol/encoding.ts";
import type { Frame, Sink } from "./frame.ts";
import type { Stream } from "./stream.ts";

export const SSE_HEADERS = {
  "content-type": "text/event-stream; charset=utf-8",
  // `no-transform` keeps compression from holding events back, and the next header does so for nginx.
  "cache-control": "no-store, no-transform",
  "x-accel-buffering": "no",
};

const LOW_WATER_BYTES = 64 * 1024;

/** Writes encoded frames into a response body. */
export class BodySink implements Sink {
  readonly body: ReadableStream<Uint8Array>;
  readonly #encode: (frame: Frame) => Uint8Array | undefined;
  readonly #hangUp?: () => void;
  #controller?: ReadableStreamDefaultController<Uint8Array>;
  #onDrain?: () => void;

  constructor(encode: (frame: Frame) => Uint8Array | undefined, onCancel: () => void, hangUp?: () => void) {
    this.#encode = encode;
    this.#hangUp = hangUp;
    this.body = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.#controller = controller;
        },
        pull: () => this.#onDrain?.(),
        cancel: () => {
          this.#detach();
          onCancel();
        },
      },
      { highWaterMark: LOW_WATER_BYTES, size: (chunk) => chunk.byteLength },
    );
  }

  get buffered(): number {
    return LOW_WATER_BYTES - (this.#controller?.desiredSize ?? LOW_WATER_BYTES);
  }

  send(frame: Frame): void {
    const bytes = this.#encode(frame);
    if (bytes) this.#controller?.enqueue(bytes);
  }

  async drained(): Promise<void> {
    if (this.buffered >= LOW_WATER_BYTES) await new Promise<void>((resolve) => (this.#onDrain = resolve));
  }

  end(): void {
    this.#detach()?.close();
  }

  abort(): void {
    const controller = this.#detach();
    if (this.#hangUp) this.#hangUp();
    else controller?.error(new DOMException("The client reads too slowly.", "AbortError"));
  }

  #detach(): ReadableStreamDefaultController<Uint8Array> | undefined {
    const controller = this.#controller;
    this.#controller = undefined;
    this.#onDrain?.();
    return controller;
  }
}

function encodeFrame(frame: Frame): Uint8Array {
  if (frame.type === "ping") return utf8(": ping\n\n");
  frame.sseBytes ??= utf8(`${frame.seq ? `id: ${frame.seq}\n` : ""}data: ${frame.json}\n\n`);
  return frame.sseBytes;
}

interface SseOptions {
  signal: AbortSignal;
  /** The client gave no cursor. */
  fromNow: boolean;
  hangUp?(): void;
}

export function respondWithSse(stream: Stream, { signal, fromNow, hangUp }: SseOptions): Response {
  const encode = (frame: Frame): Uint8Array => {
    const setsCursor = frame.is("reset") || (frame.is("ready") && fromNow);
    // An id with no data moves an EventSource's cursor, so that it resumes from here if no event follows.
    return setsCursor
      ? utf8(`data: ${frame.json}\n\n: cursor\nid: ${frame.value.lastSeq}\n\n`)
      : encodeFrame(frame);
  };
  const sink = new BodySink(encode, () => stream.end(), hangUp);
  stream.start(sink);
  // Runtimes differ in which of the two they do when a client leaves: cancel the body, or abort the request.
  if (signal.aborted) stream.end();
  else signal.addEventListener("abort", () => stream.end());
  return new Response(sink.body, { headers: SSE_HEADERS });
}
