import { expect, test } from "vitest";
import { button, join, setStage } from "./stage.ts";

const stage = setStage();

test.each([
  ["es-MX", "es", "Crear sala", "Mensaje"],
  ["de-AT", "de", "Raum erstellen", "Nachricht"],
  ["ja-JP", "ja", "ルームを作成", "メッセージ"],
  ["zh-CN", "zh", "创建房间", "消息"],
  ["ar-EG", "ar", "إنشاء غرفة", "الرسالة"],
  ["en-GB", "en", "Create room", "Message"],
  ["fi-FI", "en", "Create room", "Message"],
])(
  "a browser set to %s gets %s, with its own times, within 320 px",
  async (locale, lang, create, message) => {
    const page = await stage.person({
      locale,
      timezoneId: "Asia/Tokyo",
      viewport: { width: 320, height: 568 },
    });
    await page.goto(stage.url);
    await button(page, create).waitFor();
    expect(await page.evaluate(() => [document.documentElement.lang, document.dir])).toEqual([
      lang,
      lang === "ar" ? "rtl" : "ltr",
    ]);
    await join(page, "Ada");
    await page.getByRole("textbox", { name: message, exact: true }).fill("hello");
    await page.keyboard.press("Enter");

    const [shown, expected] = await page
      .locator("time")
      .evaluate(
        (time, tag) => [
          time.textContent,
          new Date(time.dateTime).toLocaleTimeString(tag, { timeStyle: "short" }),
        ],
        locale.startsWith(lang) ? locale : lang,
      );
    expect(shown).toBe(expected);
    const outside = await page
      .getByRole("button")
      .evaluateAll((all) =>
        all.map((one) => one.getBoundingClientRect()).filter((box) => box.left < 0 || box.right > 320),
      );
    expect(outside).toEqual([]);
  },
);
