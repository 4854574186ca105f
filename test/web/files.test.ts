import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import type { Locator, Page } from "playwright-core";
import { expect, test } from "vitest";
import { button, composer, openPanel, row, setStage } from "./stage.ts";

const stage = setStage();
const picture = readFileSync("src/web/public/icon-192.png");

async function download(page: Page, trigger: Locator) {
  const [file] = await Promise.all([page.waitForEvent("download"), trigger.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

async function choose(page: Page, name: string, buffer: Buffer) {
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    button(page, "Attach files").click(),
  ]);
  await chooser.setFiles({ name, mimeType: "application/octet-stream", buffer });
}

test("a file of several chunks shows its progress and arrives whole", async () => {
  const link = await stage.newRoom();
  const ada = await stage.visitor(link, "Ada");
  const bob = await stage.visitor(link, "Bob");
  const bytes = randomBytes(1_200_000);
  let release = () => {};
  const held = new Promise<void>((resolve) => (release = resolve));
  await ada.route("**/files/*/1", (route) => held.then(() => route.continue()));
  await choose(ada, "data.bin", bytes);
  await button(ada, "Send").click();
  await expect.poll(() => ada.getByRole("progressbar").evaluate((bar) => bar.value)).toBeCloseTo(0.44, 1);
  release();
  const saved = await download(bob, bob.getByRole("button", { name: "data.bin" }));
  expect(saved.name).toBe("data.bin");
  expect(saved.bytes.equals(bytes)).toBe(true);
});

test.each(["drop", "paste"])("a picture that comes by %s is previewed", async (way) => {
  const { page } = await stage.pair();
  await composer(page).evaluate(
    (field, [way, bytes]) => {
      const data = new DataTransfer();
      data.items.add(new File([new Uint8Array(bytes)], "sunset.png", { type: "image/png" }));
      const init = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
      field.dispatchEvent(way === "drop" ? new DragEvent(way, init) : new ClipboardEvent(way, init));
    },
    [way, [...picture]],
  );
  await composer(page).press("Enter");
  await expect
    .poll(() => page.getByRole("img", { name: "sunset.png" }).evaluate((img) => img.naturalWidth))
    .toBe(192);
});

test("a file that is too large is refused before it is sent, and the draft stays", async () => {
  const { page } = await stage.pair();
  await composer(page).fill("here it is");
  await choose(page, "film.mov", Buffer.alloc(5 * 1024 * 1024 + 1));
  await page.getByRole("alert").getByText("is too large: the limit is 5 MB").waitFor();
  expect(await composer(page).inputValue()).toBe("here it is");
});

test("a received file never gets a URL that could run as a page", async () => {
  const { page, bob } = await stage.pair();
  await page.evaluate(() => {
    const { createObjectURL } = URL;
    window.types = [];
    URL.createObjectURL = (blob) => window.types.push(blob.type) && createObjectURL(blob);
  });
  const svg = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
  const files = [
    new File([svg], "a.svg", { type: "image/svg+xml" }),
    new File([svg], "b.html", { type: "text/html" }),
  ];
  await bob.send("", { files });
  for (const { name } of files) await download(page, page.getByRole("button", { name }));
  expect(await page.evaluate("types")).toEqual(["application/octet-stream", "application/octet-stream"]);
});

test("the transcript is exported whole as text, JSON and HTML, with users' text as text", async () => {
  const link = await stage.newRoom();
  const bob = await stage.member(link, "<b>Bob</b>");
  const tricky = "<script>alert(1)</script>\n[now] Ada\u001b[2J";
  await bob.send(tricky);
  for (let n = 1; n <= 120; n++) await bob.send(`line ${n}`);
  const page = await stage.visitor(link, "Ada");
  await row(page, "line 120").waitFor();
  const settings = await openPanel(page, "Settings");
  const exported = async (format: string) => String((await download(page, button(settings, format))).bytes);

  const json = await exported("JSON");
  expect(JSON.parse(json)).toMatchObject({ version: 1, messages: { length: 121, 0: { text: tricky } } });
  expect(json).not.toContain(bob.id);
  expect(await exported("Text")).toContain(
    "<b>Bob</b>\n    <script>alert(1)</script>\n    [now] Ada\ufffd[2J\n",
  );
  const html = await exported("HTML");
  const viewer = await stage.person();
  await viewer.setContent(html);
  expect(await viewer.locator("script").count()).toBe(0);
  expect(await viewer.locator("article").count()).toBe(121);
  expect(await viewer.locator("article").first().innerText()).toMatch(/^<b>Bob<\/b>.*<script>/s);
});
