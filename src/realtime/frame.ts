import type { RoomEvent, SocketReply } from "../protocol/events.ts";

/** Something to send, encoded at most once for each transport however many streams get it. */
export class Frame {
  readonly content: RoomEvent | SocketReply;
  sseBytes?: Uint8Array;
  socketBytes?: Uint8Array;
  #json?: string;

  constructor(content: RoomEvent | SocketReply) {
    this.content = content;
  }

  get json(): string {
    this.#json ??= JSON.stringify(this.content);
    return this.#json;
  }
}

/** The writing end of one client's connection. */
export interface Sink {
  /** Bytes sent that the client has not yet taken. */
  readonly buffered: number;
  send(frame: Frame): void;
  /** Resolves when little is buffered, or the connection has ended. */
  drained(): Promise<void>;
  /** Ends the connection after what was sent. */
  end(): void;
  /** Ends it at once, and drops what is buffered. */
  abort(): void;
}
