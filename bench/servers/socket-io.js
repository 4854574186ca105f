// Socket.IO on Redis, set up as its own guides to performance and memory advise.
// The sharded adapter and ioredis's auto-pipelining are off: neither lowered its CPU or its p99.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { createAdapter } from "@socket.io/redis-adapter";
import { Redis } from "ioredis";
import { Server } from "socket.io";

const redis = new Redis(process.env.REDIS_URL, { protocol: 2 });
const server = createServer();
const io = new Server(server, {
  adapter: createAdapter(redis, redis.duplicate()),
  transports: ["websocket"],
  perMessageDeflate: false,
  serveClient: false,
});

io.engine.on("connection", (connection) => {
  connection.request = null;
});

io.on("connection", (socket) => {
  const { roomId, token: senderId } = socket.handshake.auth;
  socket.join(roomId);
  socket.on("send", async ({ text, nonce }, acknowledge) => {
    const message = { id: randomUUID(), senderId, text, createdAt: Date.now(), nonce };
    const key = `messages:${roomId}`;
    await Promise.all([redis.rpush(key, JSON.stringify(message)), redis.expire(key, 3_600)]);
    io.to(roomId).emit("message", message);
    acknowledge(message);
  });
});

server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
