import { setTimeout as sleep } from "node:timers/promises";
import type { Browser, Page } from "playwright-core";
import { countCommands } from "../../dev/count-commands.ts";
import { MAYFLY_SERVE, startNodeServer } from "../../dev/node-process.ts";
import { launchBrowser } from "../../test/support/browser.ts";
import { speedUpClock } from "../fast-clock.js";
import { freshUpstash, inLanes, type Measure, scoped } from "../measure.ts";

const MESSAGES = 40;
const TURN_SECONDS = 15;
const TYPING_SECONDS = 6;
/** Two handovers of a serverless stream. Everything that an idle room does repeats within it. */
const IDLE_SECONDS = 560;
const FREE_PLAN_COMMANDS = 500_000;
const UNBILLED = ["ping", "auth", "hello", "select", "command", "config", "info", "reset", "quit"];

interface Hosting {
  name: string;
  instances: number;
  settings?: Record<string, string>;
}

const HOSTINGS: Hosting[] = [
  { name: "one Node instance", instances: 1 },
  // As on Vercel or Workers, where members share no feed and streams are cut.
  {
    name: "an instance for each member, streams cut at 280 s",
    instances: 2,
    settings: { STREAM_MAX_SECONDS: "280" },
  },
];

/**
 * Two people in the real web app. The clocks of the servers and of the pages all run fast together, so that
 * lease renewals, handovers, receipts and typing notices come as often as they would in real time.
 */
function billOf({ instances, settings }: Hosting, browser: Browser, speed: number) {
  return scoped(async (defer) => {
    const clock = `(${speedUpClock})(${JSON.stringify({ speed, epoch: Date.now() })})`;
    const args = ["--import", `data:text/javascript,${encodeURIComponent(clock)}`, ...MAYFLY_SERVE];
    const { redis, upstash } = await freshUpstash(defer);
    const env = { ...upstash.env, ...settings, PORT: "0", LOG_LEVEL: "warn", ROOM_TTL_SECONDS: "3600" };
    const urls = await inLanes(instances, instances, async () => {
      const { url, stop } = await startNodeServer(args, env);
      defer(stop);
      return url;
    });
    const [ada, bo] = await inLanes(2, 2, async () => {
      const context = await browser.newContext({ locale: "en", reducedMotion: "reduce" });
      defer(() => context.close());
      await context.addInitScript(clock);
      return context.newPage();
    });

    async function billed(action: () => Promise<unknown>): Promise<string[]> {
      const names = await countCommands(redis.url, action);
      return names.filter((name) => !UNBILLED.includes(name));
    }
    const conversation = await billed(async () => {
      await enter(ada, urls[0]);
      await enter(bo, ada.url().replace(urls[0], urls[instances - 1]));
      await converse([ada, bo], speed);
    });
    const idle = await billed(() => sleep((IDLE_SECONDS * 1000) / speed));
    return { conversation, idle };
  });
}

async function enter(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await page.locator("form.paper button[type=submit]").click();
  await page.locator(".composer textarea").waitFor();
  // The host is first offered the link.
  await page.keyboard.press("Escape");
}

/** They take turns: one types for a while and sends, and the other sees it. */
async function converse(pages: Page[], speed: number): Promise<void> {
  const startedAt = Date.now();
  const until = (seconds: number) => sleep(Math.max(0, startedAt + (seconds * 1000) / speed - Date.now()));
  for (let turn = 0; turn < MESSAGES; turn++) {
    const [writer, reader] = [pages[turn % 2], pages[1 - (turn % 2)]];
    const words = ["This ", "is ", "message ", `${turn}.`];
    await writer.locator(".composer textarea").focus();
    for (const [index, word] of words.entries()) {
      await until(turn * TURN_SECONDS + (index * TYPING_SECONDS) / (words.length - 1));
      await writer.keyboard.insertText(word);
    }
    await writer.keyboard.press("Enter");
    await reader.getByText(words.join("")).first().waitFor();
  }
  await until(MESSAGES * TURN_SECONDS);
}

export const bill: Measure = (figures, { clockSpeed }) =>
  scoped(async (defer) => {
    const browser = await launchBrowser();
    defer(() => browser.close());
    const bills = await Promise.all(HOSTINGS.map((hosting) => billOf(hosting, browser, clockSpeed)));
    for (const [index, { conversation, idle }] of bills.entries()) {
      const record = figures.section(`Billed Upstash commands: ${HOSTINGS[index].name}`);
      record("A conversation of ten minutes and 40 messages", "", conversation.length);
      for (const command of new Set(conversation.toSorted())) {
        record(`  of which ${command.toUpperCase()}`, "", conversation.filter((it) => it === command).length);
      }
      record(
        "Conversations a month on the free plan",
        "",
        Math.floor(FREE_PLAN_COMMANDS / conversation.length),
      );
      record("An idle hour with two tabs open", "", Math.round((idle.length * 3_600) / IDLE_SECONDS));
    }
  });
