import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Frame } from "../../realtime/frame.ts";
import type { SocketSession, SocketSink } from "../../realtime/socket.ts";

const TEXT = { binary: false };

/** Carries a session on a `ws` socket. All that one turn of the event loop sends to it leaves in one write. */
export class NodeSocketSink implements SocketSink {
  static #corked: NodeSocketSink[] = [];
  readonly #socket: WebSocket;
  readonly #wire: Duplex;
  #isCorked = false;
  #missedPongs = 0;

  constructor(socket: WebSocket, wire: Duplex, session: SocketSession) {
    this.#socket = socket;
    this.#wire = wire;
    socket.on("message", (data) => session.receive(String(data)));
    socket.on("close", () => session.close());
    // `ws` has already begun to close the socket, with the right code.
    socket.on("error", () => session.close());
    socket.on("pong", () => (this.#missedPongs = 0));
  }

  get buffered(): number {
    return this.#wire.writableLength;
  }

  send(frame: Frame): void {
    if (!this.#isCorked) this.#cork();
    frame.socketBytes ??= Buffer.from(frame.json);
    this.#socket.send(frame.socketBytes, TEXT);
    if (frame.content.type !== "ping") return;
    // A client that vanished would otherwise stay present until TCP gives up, many minutes later.
    if (++this.#missedPongs > 4) this.abort();
    else this.#socket.ping();
  }

  async drained(): Promise<void> {
    const wire = this.#wire;
    if (!wire.writableNeedDrain) return;
    await new Promise<void>((resolve) => {
      const done = (): void => {
        wire.off("drain", done).off("close", done);
        resolve();
      };
      wire.on("drain", done).on("close", done);
    });
  }

  setPaused(paused: boolean): void {
    if (paused) this.#socket.pause();
    else this.#socket.resume();
  }

  end(): void {
    this.#socket.resume();
    this.#socket.close(1000);
  }

  abort(): void {
    this.#socket.terminate();
  }

  #cork(): void {
    this.#isCorked = true;
    this.#wire.cork();
    if (NodeSocketSink.#corked.push(this) === 1) setImmediate(NodeSocketSink.#uncorkAll);
  }

  static #uncorkAll(): void {
    for (const sink of NodeSocketSink.#corked.splice(0)) {
      sink.#isCorked = false;
      sink.#wire.uncork();
    }
  }
}
