import type { Duplex } from "node:stream";
import type { WebSocket } from "ws";
import type { Frame } from "../../realtime/frame.ts";
import type { SocketSession, SocketSink } from "../../realtime/socket.ts";

/** Bun's `ws` is a stand-in for its own sockets, and has no connection to write to. */
const OWNS_WIRE = !process.versions.bun;

/**
 * Carries a session on a `ws` socket. Events go past `ws` to the connection, so that each is framed once
 * for the whole room, and all that one turn of the event loop sends to a member leaves in one write.
 */
export class NodeSocketSink implements SocketSink {
  static #unflushed: NodeSocketSink[] = [];
  readonly #socket: WebSocket;
  readonly #wire: Duplex;
  #pending = "";
  #missedPongs = 0;

  constructor(socket: WebSocket, wire: Duplex, session: SocketSession) {
    this.#socket = socket;
    this.#wire = wire;
    const close = (): void => session.close();
    socket.on("message", (data) => session.receive(data.toString()));
    // On an error, `ws` has already begun to close the socket, with the right code.
    socket.on("close", close).on("error", close);
    socket.on("pong", () => (this.#missedPongs = 0));
  }

  get buffered(): number {
    return this.#pending.length + this.#wire.writableLength;
  }

  send(frame: Frame): void {
    if (OWNS_WIRE) this.#enqueue(frame);
    else this.#socket.send(frame.json);
    if (frame.type !== "ping") return;
    // A client that vanished would otherwise stay present until TCP gives up, many minutes later.
    if (++this.#missedPongs > 4) this.abort();
    else this.#socket.ping();
  }

  async drained(): Promise<void> {
    this.#flush();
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
    this.#flush();
    this.#socket.resume();
    this.#socket.close(1000);
  }

  abort(): void {
    this.#socket.terminate();
  }

  #enqueue(frame: Frame): void {
    if (!this.#pending && NodeSocketSink.#unflushed.push(this) === 1) setImmediate(NodeSocketSink.#flushAll);
    frame.socketBytes ??= textFrame(frame.json);
    this.#pending += frame.socketBytes;
  }

  #flush(): void {
    // Nothing may follow a close frame.
    if (this.#pending && this.#socket.readyState === this.#socket.OPEN)
      this.#wire.write(this.#pending, "latin1");
    this.#pending = "";
  }

  static #flushAll(): void {
    for (const sink of NodeSocketSink.#unflushed.splice(0)) sink.#flush();
  }
}

/**
 * A whole, unmasked text frame, as in section 5.2 of RFC 6455. Its bytes are the characters of a string,
 * which is far cheaper to make and to join than a Buffer.
 */
function textFrame(text: string): string {
  const length = Buffer.byteLength(text);
  const payload = length === text.length ? text : Buffer.from(text).toString("latin1");
  const [low, high] = [length & 0xff, (length >> 8) & 0xff];
  if (length < 126) return String.fromCharCode(0x81, length) + payload;
  if (length < 65_536) return String.fromCharCode(0x81, 126, high, low) + payload;
  return String.fromCharCode(0x81, 127, 0, 0, 0, 0, length >> 24, (length >> 16) & 0xff, high, low) + payload;
}
