import axe from "axe-core";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { composer, connected, heading, row, setStage, skipTime, textsOf } from "./stage.ts";
import { tour } from "./tour.ts";

const stage = setStage();
const DESKTOP = { width: 1280, height: 800 };
const SMALL_PHONE = { width: 320, height: 640 };

test.each([
  ["light", "en-US", DESKTOP],
  ["dark", "en-US", SMALL_PHONE],
  ["light", "ar", SMALL_PHONE],
] as const)(
  "no screen has an axe violation or scrolls sideways: %s, %s, %j",
  { timeout: 180_000 },
  async (colorScheme, locale, viewport) => {
    const found: string[] = [];
    await tour(stage, { colorScheme, locale, viewport }, async (page, screen) => {
      if (!(await page.evaluate("'axe' in window"))) await page.evaluate(axe.source);
      const { violations } = await page.evaluate<axe.AxeResults>("axe.run({ preload: false })");
      found.push(
        ...violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${screen}: ${id}: ${html}`)),
      );
      const tooWide = (all: Element[]) => all.filter((box) => box.scrollWidth > box.clientWidth).length;
      if (await page.locator("html, .room, .scroller, dialog").evaluateAll(tooWide))
        found.push(`${screen}: too wide`);
    });
    expect(found).toEqual([]);
  },
);

const focused = (page: Page) =>
  page.evaluate(() => document.activeElement?.ariaLabel ?? document.activeElement?.textContent);

/** Also checks that the focus can be seen where it lands. */
async function tabTo(page: Page, name: string, key = "Tab") {
  for (let presses = 0; presses < 20 && (await focused(page)) !== name; presses++)
    await page.keyboard.press(key);
  expect(await focused(page)).toBe(name);
  expect(await page.locator(":focus").evaluate((control) => getComputedStyle(control).outlineStyle)).toBe(
    "solid",
  );
}

test("a room is made, used and destroyed by keyboard alone", async () => {
  const page = await stage.person();
  await page.goto(stage.url);
  await heading(page, "Talk now").waitFor();
  await tabTo(page, "Create room");
  await page.keyboard.press("Enter");
  await connected(page);
  const bob = await stage.member(page.url(), "Bob");
  await bob.send("first");
  await bob.send("second");
  await row(page, "second").waitFor();
  expect(await focused(page)).toBe("Message");

  await tabTo(page, "Actions", "Shift+Tab");
  await page.keyboard.press("ArrowUp");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor();
  await page.keyboard.press("Escape");
  await expect.poll(() => focused(page)).toBe("Actions");
  await page.keyboard.press("Enter");
  await page.getByRole("dialog").waitFor();
  await tabTo(page, "Reply");
  await page.keyboard.press("Enter");
  await expect.poll(() => focused(page)).toBe("Message");
  await page.keyboard.type("answer");
  await page.keyboard.press("Enter");
  await expect.poll(() => textsOf(bob)).toEqual(["first", "second", "answer"]);
  const [first, , answer] = bob.getSnapshot().messages;
  expect(answer.replyTo).toBe(first.id);

  await tabTo(page, "Destroy", "Shift+Tab");
  await page.keyboard.press("Enter");
  await expect.poll(() => focused(page)).toBe("Cancel");
  await tabTo(page, "Yes, destroy it");
  await page.keyboard.press("Enter");
  await expect.poll(() => focused(page)).toBe("This room was destroyed");
});

test("screen readers hear new messages, and the countdown only at a threshold", async () => {
  const link = await stage.newRoom();
  const host = await stage.member(link, "Host");
  const page = await stage.visitor(link, "Ada");
  await host.send("hello");
  await page.locator("[role=log][aria-live=polite]").getByText("hello").waitFor();
  expect(
    await page
      .locator("[aria-live] [role=timer], [role=status] [role=timer], [role=timer][aria-live]")
      .count(),
  ).toBe(0);
  await skipTime(page, host.timeLeft() - 302_000);
  await page.getByRole("status").getByText("5 minutes left").waitFor();
});

test("one text box answers to Message, and one button each to Copy link and Destroy", async () => {
  const { page, bob } = await stage.pair();
  await bob.send("hello");
  await row(page, "hello").waitFor();
  await composer(page).waitFor();
  const counts = [
    page.getByLabel("Message"),
    ...["Copy link", "Destroy"].map((name) => page.getByRole("button", { name })),
  ];
  expect(await Promise.all(counts.map((locator) => locator.count()))).toEqual([1, 1, 1]);
});

test.each([
  ["no-preference", "rise"],
  ["reduce", "none"],
] as const)("with the motion setting %s, a dialog's animation is %s", async (reducedMotion, animation) => {
  const { page } = await stage.pair({ reducedMotion });
  await page.getByRole("button", { name: "Destroy" }).click();
  expect(await page.getByRole("dialog").evaluate((dialog) => getComputedStyle(dialog).animationName)).toBe(
    animation,
  );
});
