import type { Seat } from "../contenders/contender.ts";
import { mayfly, roomUrl } from "../contenders/mayfly.ts";
import { call, openEvents } from "../contenders/wire.ts";
import { Crowd, TEXT_BYTES } from "../crowd.ts";
import { median } from "../figures.ts";
import { freshRedis, inLanes, type Measure, scoped, timed } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

const [LONG, SHORT] = [10_000, 100];
const MISSED_EVENTS = 50;
const TRIES = 100;
/** A send makes a room longer, so the tries are spread over this many short ones. */
const SHORT_ROOMS = 10;

type Action = (room: string, token: string, lastSeq: number) => Promise<unknown>;

const ACTIONS: Record<string, Action> = {
  "Newest page": (room, token) => call("GET", `${room}/messages`, token),
  async Resume(room, token, lastSeq) {
    const address = `${room}/events?after=${lastSeq - MISSED_EVENTS}`;
    (await openEvents(address, token, (frame) => frame.includes(`"seq":${lastSeq},`))).close();
  },
  Send: (room, token) => call("POST", `${room}/messages`, token, { text: "x".repeat(TEXT_BYTES) }),
};

export const longRoom: Measure = (figures, { rounds }) =>
  scoped(async (defer) => {
    const record = figures.section("A room of 10,000 messages against one of 100");
    const { url } = await startProbed(mayfly, (await freshRedis(defer)).env, defer);

    const roomOf = (messages: number) =>
      scoped(async (defer) => {
        const seats = await mayfly.openRoom(url, 2);
        await (await Crowd.connect(mayfly, url, [seats], defer)).paced(messages, 20_000);
        return seats[0];
      });
    async function time(action: Action, seat: Seat): Promise<number> {
      const { lastSeq } = JSON.parse(await call("GET", roomUrl(url, seat), seat.token));
      return timed(() => action(roomUrl(url, seat), seat.token, lastSeq));
    }

    const long = await roomOf(LONG);
    for (let round = 0; round < rounds; round++) {
      const short = await inLanes(SHORT_ROOMS, 1, () => roomOf(SHORT));
      for (const [name, action] of Object.entries(ACTIONS)) {
        // In turn, so that whatever else the machine does falls on both.
        const pairs = await inLanes(TRIES, 1, async (index) => [
          await time(action, short[index % SHORT_ROOMS]),
          await time(action, long),
        ]);
        const [inShort, inLong] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
        record(`${name}, 100 messages`, "ms", inShort);
        record(`${name}, 10,000 messages`, "ms", inLong);
        record(`${name}, long over short`, "×", inLong / inShort, 1.3);
      }
    }
  });
