import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { openRoomOfTwo } from "../support/api.ts";
import { STORES, startStore } from "../support/stores.ts";

const BUN = "node_modules/.bin/bun";
const QUIET = { PATH: process.env.PATH, DO_NOT_TRACK: "1" };

async function serveOnBun(kind) {
  const store = await startStore(kind);
  const child = spawn(BUN, ["--no-env-file", "dist/cli/main.js", "serve"], {
    env: { ...QUIET, ...store.env, PORT: "0" },
  });
  onTestFinished(() => {
    child.kill("SIGKILL");
    return store.stop();
  });
  let output = "";
  child.stdout.on("data", (chunk) => (output += chunk));
  await expect.poll(() => output, { timeout: 30_000 }).toMatch(/http:\S+\n/);
  return { child, url: /http:\S+/.exec(output)[0] };
}

test.each(STORES)(
  "on Bun with %s, both transports deliver, notice a client leaving, and hand over at SIGTERM",
  async (kind) => {
    const { child, url } = await serveOnBun(kind);
    const { ada, bo } = await openRoomOfTwo(url);
    const streams = [await ada.listen({ transport: "socket" }), await ada.listen()];
    streams[0].send({ type: "message.send", text: "Hello 🦋" });
    for (const stream of streams) await expect.poll(stream.texts).toEqual(["Hello 🦋"]);

    for (const transport of ["sse", "socket"]) (await bo.listen({ transport })).close();
    await expect.poll(async () => (await ada.overview()).members[1].presence).toBe("offline");

    child.kill("SIGTERM");
    expect((await once(child, "exit"))[0]).toBe(0);
    for (const stream of streams) await stream.next("reconnect");
  },
);

test("the client holds an encrypted talk inside Bun, on its WebSocket", async () => {
  const { url } = await serveOnBun("memory");
  const program = `
    import { createRoom, joinRoom } from "./dist/client/index.js";
    const { link } = await createRoom({ server: "${url}" });
    const room = await joinRoom(link);
    room.on("message.created", ({ message }) => {
      console.log(message.text, room.getSnapshot().transport);
      room.destroy();
    });
    room.send("Hello");`;
  const { stdout } = await promisify(execFile)(BUN, ["--no-env-file", "-e", program], { env: QUIET });
  expect(stdout).toBe("Hello websocket\n");
});
