import { expect, test } from "vitest";
import { pageWith, withBrowser } from "./browser-page.ts";
import { hostPage } from "./host-page.ts";

const newPage = withBrowser();
const html = await pageWith(`
  import "mayfly-chat/countdown";
  window.ends = 0;
  document.addEventListener("ended", () => ends++);
`);
const NOON = Date.UTC(2030, 0, 1, 12);

/** A page whose clock stands at a time far from the server's, and moves only when told to. */
async function open() {
  const [host, page] = [await hostPage(html), await newPage()];
  await page.clock.install({ time: NOON - 3_600_000 });
  await page.goto(host.url);
  await page.clock.pauseAt(NOON);
  return {
    ...host,
    page,
    add: (attributes) =>
      page.$eval("main", (main, tag) => main.setHTMLUnsafe(tag), `<mayfly-countdown ${attributes}>`),
    shown: () =>
      page.getByRole("timer").evaluate((it) => `${it.shadowRoot.textContent} ${it.getAttribute("state")}`),
    ends: () => page.evaluate("ends"),
  };
}

test("it counts down to expires-at through its states, and ends once", async () => {
  const { page, add, shown, ends } = await open();
  await add(`expires-at="${NOON + 3_601_000}"`);
  expect(await shown()).toBe("1:00:01 running");
  await page.clock.runFor(2_000);
  expect(await shown()).toBe("59:59 running");
  await page.clock.fastForward(3_590_000);
  expect([await shown(), await ends()]).toEqual(["0:09 ending", 0]);
  await page.clock.runFor(20_000);
  expect([await shown(), await ends()]).toEqual(["0:00 ended", 1]);
});

test("server-now corrects a wrong clock, and a new deadline is followed", async () => {
  const { page, add, shown } = await open();
  await add('server-now="2030-01-01T12:05:00Z" expires-at="2030-01-01T12:15:00Z"');
  expect(await shown()).toBe("10:00 running");
  await page.clock.runFor(5_000);
  await page.getByRole("timer").evaluate((it) => it.setAttribute("expires-at", "2030-01-01T12:20:00Z"));
  expect(await shown()).toBe("14:55 running");
});

test("a tab that comes back shows the right time at once, and a removed element stops", async () => {
  const { page, add, shown, ends } = await open();
  await add(`expires-at="${NOON + 600_000}"`);
  await page.clock.setSystemTime(NOON + 570_000);
  await page.evaluate('document.dispatchEvent(new Event("visibilitychange"))');
  expect(await shown()).toBe("0:30 ending");
  await page.evaluate('window.removed = document.querySelector("mayfly-countdown"); removed.remove()');
  await page.clock.runFor(60_000);
  expect([await page.evaluate('removed.getAttribute("state")'), await ends()]).toEqual(["ending", 0]);
});

test("with src it follows the room: its deadline, an extension and its end", async () => {
  const { page, rooms, add, shown, ends } = await open();
  const { roomId, expiresAt } = await rooms.create({ ttlSeconds: 50 });
  const { token } = await rooms.admit(roomId);
  await add(`src="/chat/api/rooms/${roomId}/ttl" token="${token}"`);
  await expect.poll(shown).toMatch(/^0:[1-5]\d ending$/);
  await rooms.update(roomId, { expiresAt: expiresAt + 600_000 });
  await page.clock.fastForward(50_000);
  await expect.poll(shown).toMatch(/^10:\d\d running$/);
  expect(await ends()).toBe(0);
  await rooms.destroy(roomId);
  await page.clock.fastForward(60_000);
  await expect.poll(shown).toBe("0:00 ended");
  expect(await ends()).toBe(1);
});

test("without a deadline or a seat it claims nothing, and a seat's cookie is enough", async () => {
  const { page, url, rooms, add, shown } = await open();
  await add('expires-at="soon"');
  expect(await shown()).toBe("–:–– unknown");
  const { roomId } = await rooms.create();
  await Promise.all([page.waitForResponse(/ttl/), add(`src="/chat/api/rooms/${roomId}/ttl"`)]);
  expect(await shown()).toBe("–:–– unknown");
  await page.request.post(`${url}/chat/api/rooms/${roomId}/members`);
  await expect.poll(() => page.clock.fastForward(6_000).then(shown)).toMatch(/^(9|10):\d\d running$/);
});
