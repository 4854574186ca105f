// The least that a chat server on `ws` and Redis can do: store, publish, relay, acknowledge. It checks nothing.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { Redis } from "ioredis";
import { WebSocketServer } from "ws";

const redis = new Redis(process.env.REDIS_URL, { protocol: 2 });
const subscriber = redis.duplicate();
const SEND = await redis.script(
  "LOAD",
  `redis.call('RPUSH', KEYS[1], ARGV[2])
   redis.call('EXPIRE', KEYS[1], 3600)
   redis.call('PUBLISH', ARGV[1], ARGV[2])`,
);
const TEXT = { binary: false };
const rooms = new Map();
const corked = [];

/** All that one turn of the event loop writes to a connection leaves in one system call. */
function cork(wire) {
  if (wire.writableCorked) return;
  wire.cork();
  if (corked.push(wire) === 1) setImmediate(uncorkAll);
}

function uncorkAll() {
  for (const wire of corked.splice(0)) wire.uncork();
}

subscriber.on("messageBuffer", (roomId, frame) => {
  for (const { socket, wire } of rooms.get(String(roomId)).members) {
    cork(wire);
    socket.send(frame, TEXT);
  }
});

const server = createServer();
new WebSocketServer({ server, clientTracking: false }).on("connection", (socket, { url, socket: wire }) => {
  const [, roomId, senderId] = url.split("/");
  if (!rooms.has(roomId)) rooms.set(roomId, { members: new Set(), live: subscriber.subscribe(roomId) });
  const { members, live } = rooms.get(roomId);
  const member = { socket, wire };
  members.add(member);
  live.then(() => socket.send("ready"));
  socket.on("close", () => members.delete(member));
  socket.on("message", async (data) => {
    const { ref, text, nonce } = JSON.parse(data);
    const message = JSON.stringify({ id: randomUUID(), senderId, text, createdAt: Date.now(), nonce });
    cork(redis.stream);
    await redis.evalsha(SEND, 1, `messages:${roomId}`, roomId, `{"type":"message","message":${message}}`);
    cork(wire);
    socket.send(`{"type":"ack","ref":${ref},"message":${message}}`);
  });
});

server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
