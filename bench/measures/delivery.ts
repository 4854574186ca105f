import type { Contender } from "../contenders/contender.ts";
import { mayfly, mayflyInMemory, mayflyOnSse } from "../contenders/mayfly.ts";
import { floor, socketIo } from "../contenders/rivals.ts";
import { Crowd, openRooms, type Tally } from "../crowd.ts";
import { type Figures, quantile } from "../figures.ts";
import { freshRedis, type Measure, scoped } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

const FLAT_OUT_SECONDS = 4;
const PACED_SECONDS = 8;

interface Shape {
  rooms: number;
  size: number;
  /** How many of a room's members talk at once when flat out. */
  speakers: number;
  /** A count and not a time, so that the compiler has seen as much of a slow server as of a fast one. */
  warmUpMessages: number;
}

interface Cost {
  /** In microseconds a delivery. */
  serverCpu: number;
  redisCpu: number;
  messagesPerSecond: number;
  p50: number;
  p99: number;
}

/** CPU a delivery depends on how much a server can batch, so it is taken both flat out and at a common rate. */
export function delivery({ rooms, size, speakers, warmUpMessages }: Shape): Measure {
  /** `rateFor` gives the rate of a second run, from the contender's own peak. */
  function run(contender: Contender, rateFor?: (peak: number) => number) {
    return scoped(async (defer) => {
      const redis = await freshRedis(defer);
      const server = await startProbed(contender, redis.env, defer);
      const seats = await openRooms(contender, server.url, rooms, size);
      const crowd = await Crowd.connect(contender, server.url, seats, defer);

      async function costOf(load: () => Promise<Tally>): Promise<Cost> {
        // A full collection in the load lasts long enough to become the p99. With the room that
        // `npm run bench` lets its heap grow into, this one is the last until the run is over.
        globalThis.gc?.();
        const [serverBefore, redisBefore] = [await server.cpuMicros(), await redis.cpuMicros()];
        const { messages, deliveries, seconds, delaysMs } = await load();
        return {
          serverCpu: ((await server.cpuMicros()) - serverBefore) / deliveries,
          redisCpu: ((await redis.cpuMicros()) - redisBefore) / deliveries,
          messagesPerSecond: messages / seconds,
          p50: quantile(delaysMs, 0.5),
          p99: quantile(delaysMs, 0.99),
        };
      }

      for (let sent = 0; sent < warmUpMessages; ) sent += (await crowd.flatOut(1, speakers)).messages;
      const flatOut = await costOf(() => crowd.flatOut(FLAT_OUT_SECONDS, speakers));
      const rate = rateFor?.(flatOut.messagesPerSecond);
      const paced = rate ? await costOf(() => crowd.paced(Math.ceil(rate * PACED_SECONDS), rate)) : undefined;
      return { name: contender.name, flatOut, paced };
    });
  }

  return async (figures, { rounds }) => {
    const shape = `${rooms.toLocaleString("en")} rooms of ${size}`;
    for (let round = 0; round < rounds; round++) {
      const rival = await run(socketIo, (peak) => peak / 2);
      const commonRate = (): number => rival.flatOut.messagesPerSecond / 2;
      const compared = [await run(mayfly, commonRate), rival, await run(floor, commonRate)];
      const others = [await run(mayflyOnSse), await run(mayflyInMemory)];
      const flatOut = [...compared, ...others].map(({ name, flatOut }) => ({ name, ...flatOut }));
      const paced = compared.map(({ name, paced }) => ({ name, ...(paced as Cost) }));
      recordFlatOut(figures.section(`${shape}, flat out, ${speakers} talking in each`), flatOut);
      recordPaced(figures.section(`${shape}, at half of Socket.IO's peak rate`), paced, commonRate());
    }
  };
}

type Record = ReturnType<Figures["section"]>;
/** Mayfly first, then Socket.IO, then the floor. */
type Costs = (Cost & { name: string })[];

function recordCpu(record: Record, costs: Costs): void {
  const [ours, rival, least] = costs;
  for (const { name, serverCpu } of costs) record(`Server CPU a delivery: ${name}`, "µs", serverCpu);
  record("Server CPU: Mayfly over Socket.IO", "×", ours.serverCpu / rival.serverCpu, 0.5);
  record("Server CPU: Mayfly over the floor", "×", ours.serverCpu / least.serverCpu, 1.4);
  for (const { name, redisCpu } of costs) {
    if (name !== mayflyInMemory.name) record(`Redis CPU a delivery: ${name}`, "µs", redisCpu);
  }
}

function recordFlatOut(record: Record, costs: Costs): void {
  recordCpu(record, costs);
  for (const { name, messagesPerSecond } of costs) record(`Messages: ${name}`, "/s", messagesPerSecond);
}

function recordPaced(record: Record, costs: Costs, rate: number): void {
  record("Messages offered", "/s", rate);
  recordCpu(record, costs);
  for (const { name, p50 } of costs) record(`p50 from send to delivery: ${name}`, "ms", p50);
  for (const { name, p99 } of costs) record(`p99 from send to delivery: ${name}`, "ms", p99);
  record("p99: Mayfly over Socket.IO", "×", costs[0].p99 / costs[1].p99, 1);
}
