import { setTimeout as sleep } from "node:timers/promises";
import type { Deployment } from "./deployment.ts";
import type { Dice } from "./dice.ts";

/** Each resolves once what it stopped runs again. Lost replies and messages are taken from later traffic. */
export const FAULTS: Record<string, (deployment: Deployment, dice: Dice) => unknown> = {
  "instance killed": (deployment, dice) => deployment.replace(dice.between(0, 1), "SIGKILL"),
  "instance shut down": (deployment, dice) => deployment.replace(dice.between(0, 1), "SIGTERM"),
  "subscriptions ended": ({ network }) => network.endSubscriptions(),
  "subscriptions silenced": ({ network }) => network.silenceSubscriptions(),
  "published messages dropped": ({ network }, dice) => network.dropMessages(dice.between(5, 30)),
  "store replies lost": ({ network }, dice) => network.loseReplies(dice.between(1, 8)),
  async "Redis killed"({ redis }, dice) {
    await redis.kill();
    await sleep(dice.between(0, 800));
    await redis.restart();
  },
  // The longer freezes outlast a request's timeout, so that a write runs after its sender has given up.
  async "Redis frozen"({ redis }, dice) {
    redis.pause();
    await sleep(dice.pick([300, 4_000]));
    redis.resume();
  },
};

/** Every kind in turn, in a new order each time round. */
export function planFaults(count: number, dice: Dice): string[] {
  const plan: string[] = [];
  while (plan.length < count) plan.push(...dice.shuffled(Object.keys(FAULTS)));
  return plan.slice(0, count);
}
