import { setTimeout as sleep } from "node:timers/promises";
import type { Listener } from "../contenders/contender.ts";
import { mayfly, mayflyOnSse, openRoom, roomUrl } from "../contenders/mayfly.ts";
import { call } from "../contenders/wire.ts";
import { type Defer, freshRedis, inLanes, type Measure, scoped } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

const ROOMS = 10_000;
/** Compiled code and grown tables stay on the heap, so the count starts once they are there. */
const WARM_UP_ROOMS = 3_000;
const TTL_SECONDS = 3;
/** Less than any object that a room could leave behind, with its id. */
const NOISE_BYTES_A_ROOM = 32;

/** One member on each transport and one message. The clients stay, so that it is the server that cleans up. */
async function liveAndDie(url: string, destroyed: boolean, defer: Defer): Promise<void> {
  const [ada, bo] = await openRoom(url, 2, TTL_SECONDS);
  await new Promise((resolve, reject) => {
    const listener: Listener = { onDelivery: resolve, onAck() {}, onError: reject };
    const sender = mayfly.connect(url, ada, { ...listener, onDelivery() {} });
    Promise.all([sender, mayflyOnSse.connect(url, bo, listener)]).then(([sender, reader]) => {
      defer(sender.close);
      defer(reader.close);
      sender.send("Hello", "nonce");
    }, reject);
  });
  if (destroyed) await call("DELETE", roomUrl(url, ada), ada.token);
}

export const leaks: Measure = (figures, { rounds }) =>
  scoped(async (defer) => {
    const record = figures.section("Left behind by 10,000 rooms, half destroyed and half expired");
    const redis = await freshRedis(defer);
    const server = await startProbed(mayfly, redis.env, defer);

    const afterRooms = (count: number) =>
      scoped(async (defer) => {
        await inLanes(count, 20, (index) => liveAndDie(server.url, index % 2 === 0, defer));
        await sleep((TTL_SECONDS + 1.5) * 1000);
        return {
          heap: (await server.memory()).heap,
          timers: await server.timers(),
          subscriptions: (await redis.client.pubsub("CHANNELS")).length,
          keys: (await redis.client.keys("*")).length,
        };
      });

    let before = await afterRooms(WARM_UP_ROOMS);
    for (let round = 0; round < rounds; round++) {
      const after = await afterRooms(ROOMS);
      record("Live heap before", "KiB", before.heap / 1024);
      record("Live heap after", "KiB", after.heap / 1024);
      record("Heap gained a room", "bytes", (after.heap - before.heap) / ROOMS, NOISE_BYTES_A_ROOM);
      record("Timers gained", "", after.timers - before.timers, 0);
      record("Subscriptions left", "", after.subscriptions, 0);
      record("Keys left", "", after.keys, 0);
      before = after;
    }
  });
