/** How the web app scrolls, types and receives with 10,000 messages loaded. Run: npx tsx bench/web-room.ts */
import WebSocket from "ws";
import { createRoom, joinRoom } from "../src/client/index.ts";
import { launchBrowser } from "../test/support/browser.ts";
import { startServer } from "../test/support/server.ts";

const MESSAGES = 10_000;
const ROUNDS = 200;

const server = await startServer({ env: { RATE_LIMIT: "off" } });
const browser = await launchBrowser();
const { link } = await createRoom({ server: server.url, ttlSeconds: 3_600 });
const sender = await joinRoom(link, { WebSocket });
try {
  for (let n = 1; n <= MESSAGES; n++) await sender.send(n % 5 ? `line ${n}` : `line **${n}** with \`code\``);
  const page = await browser.newPage({ locale: "en-US" });
  await page.goto(link);
  await page.getByRole("button", { name: "Join" }).click();
  // A search loads the whole room.
  await page.getByRole("button", { name: "Search" }).click();
  await page.getByRole("searchbox").fill("line");
  await page.getByText(`Found: ${MESSAGES}`).waitFor({ timeout: 120_000 });
  await page.getByRole("button", { name: "Close" }).click();

  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Performance.enable", { timeDomain: "threadTicks" });
  const busySeconds = async (): Promise<number> =>
    (await devtools.send("Performance.getMetrics")).metrics.find(({ name }) => name === "TaskDuration")
      ?.value ?? 0;

  /** The page's own processor time, to the end of the frame, so that a busy machine changes it little. */
  const measure = async (what: string, step: () => Promise<unknown>): Promise<void> => {
    const costs: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const before = await busySeconds();
      await step();
      await page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
      costs.push(((await busySeconds()) - before) * 1000);
    }
    costs.sort((a, b) => a - b);
    const [median, p99] = [0.5, 0.99].map((share) => costs[Math.floor(share * ROUNDS)]?.toFixed(1));
    console.log(`${what}: median ${median} ms, p99 ${p99} ms, ${await page.locator("*").count()} elements`);
  };

  await page.getByRole("textbox", { name: "Message" }).focus();
  await measure("A keystroke", () => page.keyboard.press("a"));
  await measure("A new message", () => sender.send("one more"));
  await measure("Scrolling up 120 px", () =>
    page.evaluate("document.querySelector('.scroller').scrollBy(0, -120)"),
  );
} finally {
  sender.close();
  await browser.close();
  await server.stop();
}
