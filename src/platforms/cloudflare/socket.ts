import { utf8 } from "../../protocol/encoding.ts";
import type { Frame } from "../../realtime/frame.ts";
import type { SocketSession, SocketSink } from "../../realtime/socket.ts";

type ServerSocket = WebSocket & { accept(): void };
declare const WebSocketPair: new () => { 0: WebSocket; 1: ServerSocket };

const NORMAL = 1000;
const TOO_BIG = 1009;

export function acceptSocket(session: SocketSession, protocol: string | undefined): Response {
  const { 0: client, 1: server } = new WebSocketPair();
  server.binaryType = "arraybuffer";
  server.accept();
  session.open(new WorkerSocketSink(server, session));
  const headers = protocol ? { "sec-websocket-protocol": protocol } : undefined;
  return new Response(null, { status: 101, headers, webSocket: client } as ResponseInit);
}

/**
 * Carries a session on a Worker's socket, which does not say how much its client has yet to read. So all
 * that was ever sent counts as buffered, and at the limit any reader, slow or not, is asked to reconnect.
 */
class WorkerSocketSink implements SocketSink {
  buffered = 0;
  #socket?: WebSocket;

  constructor(socket: WebSocket, session: SocketSession) {
    this.#socket = socket;
    const close = (code: number): void => {
      this.#close(code);
      session.close();
    };
    socket.addEventListener("message", ({ data }: MessageEvent<string | ArrayBuffer>) => {
      // The runtime has no setting for this, and so has read the frame already.
      if (isOver(session.maxFrameBytes, data)) close(TOO_BIG);
      else session.receive(typeof data === "string" ? data : new TextDecoder().decode(data));
    });
    socket.addEventListener("close", () => close(NORMAL));
    socket.addEventListener("error", () => close(NORMAL));
  }

  send({ json }: Pick<Frame, "json">): void {
    this.buffered += json.length;
    try {
      this.#socket?.send(json);
    } catch {
      // The client has gone, and the event that says so is on its way.
    }
  }

  async drained(): Promise<void> {}

  end(): void {
    this.#close(NORMAL);
  }

  abort(): void {
    this.send({ json: JSON.stringify({ type: "reconnect" }) });
    this.end();
  }

  #close(code: number): void {
    const socket = this.#socket;
    this.#socket = undefined;
    socket?.close(code);
  }
}

function isOver(maxBytes: number, data: string | ArrayBuffer): boolean {
  if (typeof data !== "string") return data.byteLength > maxBytes;
  return data.length > maxBytes || utf8(data).length > maxBytes;
}
