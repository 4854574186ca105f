import { MayflyError } from "../protocol/errors.ts";
import { invalid, parse, SendMessage } from "../protocol/requests.ts";
import { sendMessage } from "../rooms/messages.ts";
import { explain } from "../rooms/service.ts";
import { Frame, type Sink } from "./frame.ts";
import type { Stream } from "./stream.ts";

export interface SocketSink extends Sink {
  /** Stops and resumes reading from the client, where the runtime can. */
  setPaused?(paused: boolean): void;
}

// In characters of frames that wait for their turn.
const PAUSE_ABOVE = 256 * 1024;
const REFUSE_ABOVE = 4 * 1024 * 1024;

/** A stream on a WebSocket. A platform calls `open`, `receive` and `close`; sends are stored in order. */
export class SocketSession {
  readonly #stream: Stream;
  #sink?: SocketSink;
  #waiting?: string[];
  #backlog = 0;

  constructor(stream: Stream) {
    this.#stream = stream;
  }

  /** A platform refuses a larger frame before it is buffered, if it can. */
  get maxFrameBytes(): number {
    return this.#stream.caller.service.limits.maxBodyBytes;
  }

  open(sink: SocketSink): void {
    this.#sink = sink;
    this.#stream.start(sink);
  }

  receive(text: string): void {
    if (!this.#waiting) this.#work(text);
    else if (this.#backlog > REFUSE_ABOVE) this.#stream.end();
    else {
      this.#waiting.push(text);
      this.#backlog += text.length + 32;
      if (this.#backlog > PAUSE_ABOVE) this.#sink?.setPaused?.(true);
    }
  }

  close(): void {
    this.#stream.end();
  }

  async #work(first: string): Promise<void> {
    const stream = this.#stream;
    for (let batch = [first]; batch.length > 0; batch = this.#waiting) {
      if (this.#backlog > PAUSE_ABOVE) this.#sink?.setPaused?.(false);
      this.#waiting = [];
      this.#backlog = 0;
      for (const text of batch) {
        if (stream.ended) return;
        stream.hold();
        stream.send(await this.#answer(text));
        stream.release();
      }
    }
    this.#waiting = undefined;
  }

  async #answer(text: string): Promise<Frame> {
    const { caller } = this.#stream;
    let ref: string | number | undefined;
    try {
      if (text.length > this.maxFrameBytes) {
        throw new MayflyError("too-large", `A frame holds ${this.maxFrameBytes} bytes. Send less.`);
      }
      const frame = parseFrame(text);
      if (typeof frame.ref === "string" || typeof frame.ref === "number") ref = frame.ref;
      if (frame.type !== "message.send") throw invalid('type must be "message.send".');
      const { message } = await sendMessage(caller, parse(SendMessage, frame));
      return new Frame({ type: "ack", ref, message });
    } catch (error) {
      return new Frame({ type: "error", ref, error: explain(caller.service, error).toJSON() });
    }
  }
}

function parseFrame(text: string): { type?: unknown; ref?: unknown } {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    throw invalid("A frame must be JSON.");
  }
}
