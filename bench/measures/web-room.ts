import type { Page } from "playwright-core";
import WebSocket from "ws";
import { createRoom, joinRoom } from "../../src/client/index.ts";
import { launchBrowser } from "../../test/support/browser.ts";
import { mayflyInMemory } from "../contenders/mayfly.ts";
import { median } from "../figures.ts";
import { type Defer, inLanes, type Measure, scoped } from "../measure.ts";
import { startProbed } from "../probed-server.ts";

/** The short room is just long enough to fill the page's window of messages. */
const [LONG, SHORT] = [10_000, 200];
const TRIES = 30;

async function loadWholeRoom(page: Page, link: string, messages: number): Promise<void> {
  await page.goto(link);
  await page.getByRole("button", { name: "Join" }).click();
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("searchbox").fill("line");
  await page.getByText(`Found: ${messages}`).waitFor({ timeout: 120_000 });
  await page.getByRole("button", { name: "Close" }).click();
  await page.getByRole("textbox", { name: "Message" }).focus();
}

/** Gives the page's own processor time for a step, to the end of the frame, in milliseconds. */
async function meter(page: Page): Promise<(step: () => Promise<unknown>) => Promise<number>> {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  async function busySeconds(): Promise<number> {
    const { metrics } = await devtools.send("Performance.getMetrics");
    return Number(metrics.find(({ name }) => name === "TaskDuration")?.value);
  }
  return async (step) => {
    const before = await busySeconds();
    await step();
    await page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
    return ((await busySeconds()) - before) * 1000;
  };
}

/** Returns a function that tries each step in a page which has loaded this many messages. */
async function openRoomOf(messages: number, server: string, page: Page, defer: Defer) {
  const sender = await joinRoom((await createRoom({ server, ttlSeconds: 3_600 })).link, { WebSocket });
  defer(() => sender.close());
  await inLanes(messages, 1, (n) => sender.send(n % 5 ? `line ${n}` : `line **${n}** with \`code\``));
  await loadWholeRoom(page, sender.link, messages);
  const costOf = await meter(page);
  const typical = async (step: () => Promise<unknown>) => median(await inLanes(TRIES, 1, () => costOf(step)));
  const scroll = (by: number) => page.evaluate(`document.querySelector(".scroller").scrollBy(0, ${by})`);
  return async (): Promise<Record<string, number>> => {
    await scroll(1e9);
    return {
      "A keystroke": await typical(() => page.keyboard.press("a")),
      "A new message": await typical(() => sender.send("one more")),
      "Scrolling up 120 px": await typical(() => scroll(-120)),
    };
  };
}

export const webRoom: Measure = (figures, { rounds }) =>
  scoped(async (defer) => {
    const record = figures.section("The page's processor time, with 10,000 messages loaded against 200");
    const { url } = await startProbed(mayflyInMemory, {}, defer);
    const browser = await launchBrowser();
    defer(() => browser.close());
    const [tryShort, tryLong] = await inLanes(2, 1, async (index) =>
      openRoomOf([SHORT, LONG][index], url, await browser.newPage({ locale: "en" }), defer),
    );
    for (let round = 0; round < rounds; round++) {
      const [short, long] = [await tryShort(), await tryLong()];
      for (const step of Object.keys(long)) {
        record(`${step}, 10,000 messages`, "ms", long[step]);
        record(`${step}, long over short`, "×", long[step] / short[step]);
      }
    }
  });
