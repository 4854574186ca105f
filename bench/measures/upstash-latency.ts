import type { Contender } from "../contenders/contender.ts";
import { mayfly, mayflyOnSse } from "../contenders/mayfly.ts";
import { privateChat } from "../contenders/rivals.ts";
import { Crowd, openRooms } from "../crowd.ts";
import { median } from "../figures.ts";
import { freshUpstash, inLanes, type Measure, scoped } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

const ADDED_MS = 20;
const WARM_UP_MESSAGES = 50;
const MESSAGES = 15;

function run(contender: Contender) {
  return scoped(async (defer) => {
    const { upstash } = await freshUpstash(defer);
    const { url } = await startProbed(contender, upstash.env, defer);
    const crowd = await Crowd.connect(contender, url, await openRooms(contender, url, 1, 2), defer);
    await inLanes(WARM_UP_MESSAGES, 1, () => crowd.single());

    upstash.delay(ADDED_MS);
    const requestsBefore = upstash.requestCount();
    const tallies = await inLanes(MESSAGES, 1, () => crowd.single());
    return {
      name: contender.name,
      ms: median(tallies.flatMap(({ delaysMs }) => delaysMs)),
      requests: (upstash.requestCount() - requestsBefore) / MESSAGES,
    };
  });
}

export const upstashLatency: Measure = async (figures, { rounds }) => {
  const record = figures.section(`The Upstash path, with ${ADDED_MS} ms added to each store request`);
  for (let round = 0; round < rounds; round++) {
    const all = [await run(mayflyOnSse), await run(privateChat), await run(mayfly)];
    for (const { name, ms } of all) record(`Send to delivery: ${name}`, "ms", ms);
    record("Mayfly over Private Chat's pattern, both on SSE", "×", all[0].ms / all[1].ms, 0.25);
    for (const { name, requests } of all) record(`Store requests a send: ${name}`, "", requests);
  }
};
