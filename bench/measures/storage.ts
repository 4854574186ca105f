import { createRoom, joinRoom } from "../../src/client/index.ts";
import type { Contender } from "../contenders/contender.ts";
import { mayfly } from "../contenders/mayfly.ts";
import { socketIo } from "../contenders/rivals.ts";
import { Crowd, openRooms, TEXT_BYTES } from "../crowd.ts";
import { type Defer, freshRedis, inLanes, type Measure, scoped } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

const MESSAGES = 1_000;

/** Makes a room, and returns what fills it. */
type Prepare = (url: string, defer: Defer, contender: Contender) => Promise<() => Promise<unknown>>;

const plain: Prepare = async (url, defer, contender) => {
  const crowd = await Crowd.connect(contender, url, await openRooms(contender, url, 1, 2), defer);
  return () => crowd.paced(MESSAGES, 5_000);
};

const encrypted: Prepare = async (url, defer) => {
  const room = await joinRoom((await createRoom({ server: url, encrypted: true })).link);
  defer(() => room.close());
  return () => inLanes(MESSAGES, 1, () => room.send("x".repeat(TEXT_BYTES)));
};

function weigh(contender: Contender, prepare: Prepare): Promise<{ room: number; message: number }> {
  return scoped(async (defer) => {
    const { client, env } = await freshRedis(defer);
    async function bytesHeld(): Promise<number> {
      const sizes = (await client.keys("*")).map((key) => client.memory("USAGE", key, "SAMPLES", 0));
      return (await Promise.all(sizes)).reduce((sum: number, size) => sum + Number(size), 0);
    }
    const fill = await prepare((await startProbed(contender, env, defer)).url, defer, contender);
    const room = await bytesHeld();
    await fill();
    return { room, message: ((await bytesHeld()) - room) / MESSAGES };
  });
}

/** Sizes do not vary from run to run, so there is one round. */
export const storage: Measure = async (figures) => {
  const record = figures.section(`Redis memory, with ${TEXT_BYTES} bytes of text a message`);
  const { room, message } = await weigh(mayfly, plain);
  record("A room with two members present: Mayfly", "bytes", room);
  record("A message: Mayfly", "bytes", message);
  record("A message: Mayfly, encrypted", "bytes", (await weigh(mayfly, encrypted)).message);
  record("A message: Socket.IO", "bytes", (await weigh(socketIo, plain)).message);
};
