import { expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.ts";

test("the browser runs a page's script", async () => {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.setContent("<script>document.title = 6 * 7</script>");
  expect(await page.title()).toBe("42");
});
