import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { expect, onTestFinished, test } from "vitest";
import { createRoom, joinRoom } from "../../src/client/index.ts";
import { useRoom, useSecondsLeft } from "../../src/embed/react.ts";
import { pageWith, withBrowser } from "./browser-page.ts";
import { hostPage } from "./host-page.ts";

const newPage = withBrowser();
const html = await pageWith(`
  import { useRoom, useSecondsLeft } from "mayfly-chat/react";
  import { StrictMode } from "react";
  import { createRoot } from "react-dom/client";

  function Chat({ link, password }) {
    // Without cookies, as on another origin, so that only the hook can keep the seat.
    const options = { name: "Ada", password, fetch: (url, init) => fetch(url, { ...init, credentials: "omit" }) };
    const { status, room, snapshot, error } = useRoom(link, options);
    const texts = snapshot?.messages.map(({ text }) => text) ?? [];
    return <>
      <p>{[status, error?.code, snapshot?.ended, ...texts].filter(Boolean).join(" ")}</p>
      <time>{useSecondsLeft(room)}</time>
      <button onClick={() => room.send("Hello")}>Send</button>
    </>;
  }
  const root = createRoot(document.querySelector("main"));
  window.show = (props) => root.render(<StrictMode>{props && <Chat {...props} />}</StrictMode>);
`);

async function open(options) {
  const [{ url, rooms }, page] = [await hostPage(html), await newPage()];
  const create = () => createRoom({ server: `${url}/chat`, ...options });
  const { link, roomId } = await create();
  await page.goto(url);
  const show = (props) => page.evaluate((props) => window.show(props), props);
  const presences = async () => (await rooms.get(roomId)).members.map(({ presence }) => presence);
  return { page, rooms, create, link, roomId, show, presences, shown: () => page.textContent("p") };
}

test("a component talks in an encrypted room, counts down, and empties at the end", async () => {
  const { page, link, show, shown } = await open();
  await show({ link });
  await expect.poll(shown).toBe("joined");
  const bo = await joinRoom(link);
  onTestFinished(() => bo.close());
  await bo.send("Hi");
  await page.click("button");
  await expect.poll(shown).toBe("joined Hi Hello");

  const seconds = async () => Number(await page.textContent("time"));
  const first = await seconds();
  expect(first).toBeGreaterThan(500);
  await expect.poll(seconds).toBeLessThan(first);
  await bo.destroy();
  await expect.poll(shown).toBe("joined destroyed");
  expect([await page.textContent("time"), await page.evaluate("sessionStorage.length")]).toEqual(["0", 0]);
});

test("strict mode, a remount and a reload all use one seat, and unmounting disconnects", async () => {
  const { page, link, show, presences } = await open();
  for (const between of [() => {}, () => page.reload(), () => {}]) {
    await show({ link });
    await expect.poll(presences).toEqual(["online"]);
    await show(undefined);
    await expect.poll(presences).toEqual(["offline"]);
    await between();
  }
});

test("another link shows the other room, and none is idle", async () => {
  const { page, create, link, show, shown, presences } = await open();
  await show({ link });
  await expect.poll(shown).toBe("joined");
  await page.click("button");
  await expect.poll(shown).toBe("joined Hello");
  await show({ link: (await create()).link });
  await expect.poll(shown).toBe("joined");
  await expect.poll(presences).toEqual(["offline"]);
  await show({});
  await expect.poll(shown).toBe("idle");
});

test("a failure is returned with its code, and the right password then joins", async () => {
  const { link, show, shown } = await open({ password: "sesame" });
  for (const [props, expected] of [
    [{ link: "nonsense" }, "failed invalid-link"],
    [{ link }, "failed password-required"],
    [{ link, password: "wrong" }, "failed forbidden"],
    [{ link, password: "sesame" }, "joined"],
  ]) {
    await show(props);
    await expect.poll(shown).toBe(expected);
  }
});

function Status() {
  const { status, room } = useRoom("http://localhost/room/aaaaaaaaaaaaaaaaaaaaaa");
  return `${status} ${useSecondsLeft(room)}`;
}

test("on a server it renders as joining", () => {
  expect(renderToString(createElement(Status))).toBe("joining undefined");
});
