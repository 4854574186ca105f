import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createRoom } from "../../src/client/index.ts";
import { keysOf, startStore } from "../support/stores.ts";
import { joinAs, newUser, SAVED_AS, serverForTest } from "./user.ts";

async function startServing(user, args = [], env = {}) {
  const serving = user.start(["serve", ...args], { env });
  await serving.shows("Store: ");
  return { ...serving, url: /http:\S+/.exec(serving.output.stdout)[0] };
}

test("serve prints its real address and its store, and then logs JSON lines", async () => {
  const { url, output, shows } = await startServing(newUser(), [], { PORT: "0" });
  expect(output.stdout).toMatch(/^Mayfly is running at http:\/\/127\.0\.0\.1:[1-9]\d+\nStore: memory/);
  await createRoom({ server: url });
  await shows(/\n\{.*\}\n/);
  expect(JSON.parse(output.stdout.split("\n")[2])).toMatchObject({ level: "info" });
});

test("a .env from PowerShell selects Redis; the environment wins over it, and a flag over both", async () => {
  const store = await startStore("redis");
  onTestFinished(() => store.stop());
  const user = newUser();
  const text = `REDIS_URL="${store.env.REDIS_URL}"\nREDIS_KEY_PREFIX=file:\nPORT=bad\n`;
  writeFileSync(join(user.cwd, ".env"), SAVED_AS["UTF-16LE with a byte-order mark and CRLF"](text));
  const { url, output } = await startServing(user, ["--port", "0"], {
    REDIS_KEY_PREFIX: "env:",
    PORT: "bad",
  });
  expect(output.stdout).toContain("Store: Redis on 127.0.0.1:");
  const { roomId } = await createRoom({ server: url });
  expect(await keysOf(store.redis, roomId)).toContain(`env:meta:${roomId}`);
});

test.each([
  ["REDIS_URL redis://127.0.0.1", /^mayfly: Line 1 of \.env cannot be read.*\n$/],
  ["UPSTASH_REDIS_REST_TOKEN=abc", /^mayfly: .*set UPSTASH_REDIS_REST_URL too.*\n$/],
  ["ROOM_TTL_SECONDS=ten", /^mayfly: ROOM_TTL_SECONDS must be.*\n$/],
])("serve does not start with %s in .env", async (line, message) => {
  const user = newUser({ PORT: "0" });
  writeFileSync(join(user.cwd, ".env"), line);
  expect(await user.run(["serve"])).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(message) });
});

test("a busy port gets one message", async () => {
  const { port } = new URL((await serverForTest()).url);
  expect(await newUser().run(["serve", "--port", port])).toEqual({
    code: 1,
    stdout: "",
    stderr: expect.stringMatching(new RegExp(`^mayfly: Port ${port} is in use.*\n$`)),
  });
});

test.each(["SIGTERM", "SIGINT"])("%s tells streams to reconnect, and exits with 0", async (signal) => {
  const { url, child, done } = await startServing(newUser(), ["--port", "0"]);
  const room = await joinAs((await createRoom({ server: url })).link, "Ada");
  const types = [];
  room.on("*", ({ type }) => types.push(type));
  await expect.poll(() => room.getSnapshot().connection).toBe("open");
  child.kill(signal);
  expect(await done).toMatchObject({ code: 0, stderr: "" });
  await expect.poll(() => types).toContain("reconnect");
});

test("the server outlives whatever was reading its log", async () => {
  const { url, child } = await startServing(newUser(), ["--port", "0"]);
  child.stdout.destroy();
  for (let i = 0; i < 3; i++) expect((await fetch(`${url}/api/rooms`, { method: "POST" })).status).toBe(201);
});
