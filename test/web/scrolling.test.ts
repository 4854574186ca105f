import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import WebSocket from "ws";
import { joinRoom, type RoomClient } from "../../src/client/index.ts";
import { button, composer, connected, isInView, openPanel, row, setStage, shownTexts } from "./stage.ts";

const stage = setStage();
const line = (page: Page, n: number) => row(page, `line ${n}.`);
const scroller = (page: Page) => page.getByRole("region", { name: "Conversation" });
const scrollBy = (page: Page, pixels: number) =>
  scroller(page).evaluate((element, top) => {
    element.scrollBy({ top });
    return new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
  }, pixels);

async function sendLines(client: RoomClient, from: number, to: number) {
  for (let n = from; n <= to; n++) await client.send(`line ${n}.`);
}

test("the view follows new messages only from the bottom, and can jump to the first unread", async () => {
  const { page, bob } = await stage.pair();
  await sendLines(bob, 1, 60);
  await expect.poll(() => isInView(line(page, 60))).toBe(true);
  await scrollBy(page, -900);
  const place = await line(page, 30).boundingBox();
  await sendLines(bob, 61, 100);
  await expect.poll(() => page.title()).toBe("(40) Mayfly");
  expect(await line(page, 30).boundingBox()).toEqual(place);
  await page.getByRole("button", { name: "Jump to unread" }).click();
  await expect.poll(() => isInView(line(page, 61))).toBe(true);
  await button(page, "Jump to latest").click();
  await expect.poll(() => isInView(line(page, 100))).toBe(true);
  await expect.poll(() => page.title()).toBe("Mayfly");
});

test("a returning member can jump to the first unread, beyond the newest page", async () => {
  const { page, bob, link } = await stage.pair();
  await sendLines(bob, 1, 5);
  await expect.poll(() => bob.getSnapshot().members[0].readSeq).toBe(bob.getSnapshot().messages[4].seq);
  await page.goto("about:blank");
  await sendLines(bob, 6, 140);
  await page.goto(link);
  await page.getByRole("button", { name: "Jump to unread" }).click();
  await expect.poll(() => isInView(line(page, 6))).toBe(true);
});

test("scrolling up brings older pages without moving what is being read", async () => {
  const link = await stage.newRoom();
  await sendLines(await stage.member(link, "Bob"), 1, 320);
  const page = await stage.visitor(link, "Ada");
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await page.route("**/messages?*", (route) => held.then(() => route.continue()));
  await scrollBy(page, -100_000);
  const place = await line(page, 225).boundingBox();
  release();
  await line(page, 210).waitFor();
  expect((await line(page, 225).boundingBox())?.y).toBeCloseTo(place?.y ?? 0, -0.5);

  const seen = new Set<string>();
  const scrollUntil = async (pixels: number, text: string) => {
    await scrollBy(page, pixels);
    for (const shown of await shownTexts(page)) seen.add(shown);
    return seen.has(text);
  };
  await expect.poll(() => scrollUntil(-1_000, "line 1.")).toBe(true);
  seen.clear();
  await expect.poll(() => scrollUntil(1_000, "line 320.")).toBe(true);
  expect(seen.size).toBeGreaterThan(290);
});

test("a room of 10,000 messages is searched to its start with a bounded DOM", {
  timeout: 180_000,
}, async () => {
  const link = await stage.newRoom({ ttlSeconds: 3_600 });
  const bob = await joinRoom(link, { name: "Bob", WebSocket });
  await bob.send("Meet at the Café");
  await sendLines(bob, 2, 10_000);
  bob.close();
  const page = await stage.visitor(link, "Ada");
  await connected(page);
  const search = await openPanel(page, "Search");
  await search.getByRole("searchbox").fill("line");
  await search.getByText("Found: 9999").waitFor({ timeout: 90_000 });
  const elements = () => page.locator("*").count();
  expect(await elements()).toBeLessThan(3_000);
  await search.getByRole("searchbox").fill("cafe");
  await search.getByRole("button", { name: "Meet at the Café" }).click();
  await expect.poll(() => isInView(row(page, "Meet at the Café"))).toBe(true);
  expect(await elements()).toBeLessThan(3_000);

  await page.getByRole("log").evaluate((log) => {
    window.changes = 0;
    new MutationObserver(() => window.changes++).observe(log, {
      subtree: true,
      childList: true,
      attributes: true,
    });
  });
  await composer(page).pressSequentially("typing touches no row");
  expect(await page.evaluate("changes")).toBe(0);
  await composer(page).press("Enter");
  await expect.poll(() => isInView(row(page, "typing touches no row"))).toBe(true);
});
