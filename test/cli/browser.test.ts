import { randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.ts";
import { jsonLines, newUser, serverForTest } from "./user.ts";

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

async function visit(url, name) {
  const page = await browser.newPage({ locale: "en-US" });
  await page.goto(url);
  await page.getByLabel("Your name").fill(name);
  return page;
}

async function say(page, text) {
  const composer = page.getByRole("textbox", { name: "Message", exact: true });
  await composer.fill(text);
  await composer.press("Enter");
}

test("a browser enters the command's room with its password, and they chat until it is destroyed", async () => {
  const user = newUser({ MAYFLY_SERVER: (await serverForTest()).url, MAYFLY_PASSWORD: "sésame" });
  const link = (await user.run(["new"])).stdout.trim();
  const chat = user.start(["join", link, "--name", "Ada"]);
  const page = await visit(link, "Bob");
  await page.getByLabel("Password").fill("sésame");
  await page.getByRole("button", { name: "Join" }).click();

  await say(page, "from the browser 🦋");
  await chat.shows("<Bob> from the browser 🦋");
  chat.type("from the terminal 世界\n");
  await page.getByText("from the terminal 世界").first().waitFor();
  await user.run(["destroy", link]);
  await page.getByText("This room was destroyed").first().waitFor();
  expect(await chat.done).toMatchObject({ code: 0, stdout: expect.stringContaining("was destroyed") });
});

test("the command enters a browser's room, and files pass whole both ways", async () => {
  const page = await visit((await serverForTest()).url, "Bob");
  await page.getByRole("button", { name: "Create room" }).click();
  const user = newUser({ MAYFLY_LINK: await page.getByLabel("Room link").first().inputValue() });
  const [up, down] = [randomBytes(600_000), randomBytes(600_000)];

  await page.locator("input[type=file]").setInputFiles({ name: "up.bin", mimeType: "", buffer: up });
  await say(page, "for you");
  const reading = user.start(["read", "--follow", "--json"]);
  await reading.shows(/for you.*\n/);
  expect(up.equals(readFileSync(jsonLines(reading.output.stdout)[0].files[0].path))).toBe(true);

  writeFileSync(join(user.home, "down.bin"), down);
  await user.run(["send", "--file", "../down.bin"]);
  const downloading = page.waitForEvent("download");
  await page.getByRole("button", { name: /down\.bin/ }).click();
  expect(down.equals(readFileSync(await (await downloading).path()))).toBe(true);
});
