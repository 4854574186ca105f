// Only the store requests of a send in Private Chat: nine in sequence, of which the fifth publishes.
// It leaves out Next.js, and the reader's fetch of the whole history before a message shows.
import { randomUUID } from "node:crypto";
import { createServer, request } from "node:http";
import { json } from "node:stream/consumers";
import { Redis } from "@upstash/redis";

const { UPSTASH_REDIS_REST_URL: url, UPSTASH_REDIS_REST_TOKEN: token } = process.env;
const redis = new Redis({ url, token, enableAutoPipelining: false, enableTelemetry: false });

async function send(roomId, text) {
  await redis.hget(`meta:${roomId}`, "connected");
  await redis.exists(`meta:${roomId}`);
  const message = { id: randomUUID(), text, timestamp: Date.now(), roomId };
  await redis.rpush(`messages:${roomId}`, message);
  const id = await redis.xadd(roomId, "*", { event: "chat.message", data: message });
  await redis.publish(roomId, { id, event: "chat.message", channel: roomId, data: message });
  await redis.ttl(`meta:${roomId}`);
  for (const key of [`messages:${roomId}`, `history:${roomId}`, roomId]) await redis.expire(key, 600);
}

function relay(roomId, response) {
  const options = { method: "POST", headers: { authorization: `Bearer ${token}` } };
  request(`${url}/subscribe/${roomId}`, options, (events) => events.pipe(response)).end();
}

const server = createServer(async (incoming, response) => {
  const roomId = incoming.url.slice(1);
  if (incoming.method === "GET") return relay(roomId, response);
  await send(roomId, (await json(incoming)).text);
  response.end();
});

server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
