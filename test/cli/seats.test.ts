import { chmodSync, mkdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createRoom } from "../../src/client/index.ts";
import { joinAs, newUser, roomWithBob, textsOf } from "./user.ts";

async function seated(roomOptions, serverOptions) {
  const { link, ...rest } = await roomWithBob(roomOptions, serverOptions);
  const user = newUser({ MAYFLY_LINK: link });
  expect(await user.run(["send", "hi"])).toMatchObject({ code: 0 });
  expect(user.seatFiles()).toHaveLength(1);
  return { ...rest, link, user, seatFile: user.seatFiles()[0] };
}

test("commands that start at the same moment share one seat", async () => {
  const slowJoin = { onBeforeJoin: () => new Promise((resolve) => setTimeout(resolve, 500)) };
  const { link, bob } = await roomWithBob({ capacity: 10 }, slowJoin);
  const { run } = newUser();
  const results = await Promise.all(["a", "b", "c", "d"].map((text) => run(["send", link, text])));
  expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 0]);
  const { messages } = await bob.history();
  expect(messages).toHaveLength(4);
  expect(new Set(messages.map(({ senderId }) => senderId)).size).toBe(1);
});

test("the seat file has a version, and it and its directory are the owner's alone", async () => {
  const { link } = await roomWithBob();
  const user = newUser();
  mkdirSync(user.stateDirectory, { recursive: true });
  chmodSync(user.stateDirectory, 0o755);
  await user.run(["send", link, "hi"]);
  const modes = [user.stateDirectory, ...user.seatFiles()].map((path) => statSync(path).mode & 0o777);
  expect(modes).toEqual([0o700, 0o600]);
  expect(JSON.parse(readFileSync(user.seatFiles()[0], "utf8")).version).toBe(1);
});

test("destroy erases the room and the seat file", async () => {
  const { user, bob } = await seated();
  expect(await user.run(["destroy"])).toMatchObject({ code: 0 });
  expect(user.seatFiles()).toEqual([]);
  await expect.poll(() => bob.getSnapshot().ended).toBe("destroyed");
});

test("a room that is found gone gives exit code 3, and its seat file goes", async () => {
  const { user, bob } = await seated();
  await bob.destroy();
  expect(await user.run(["read"])).toMatchObject({ code: 3, stderr: expect.stringContaining("gone") });
  expect(user.seatFiles()).toEqual([]);
});

test("a full room and a host-only room refuse with exit code 4", async () => {
  const { user, link } = await seated({ hostOnlyDestroy: true });
  expect(await newUser().run(["read", link])).toMatchObject({
    code: 4,
    stderr: expect.stringContaining("seat"),
  });
  expect(await user.run(["destroy"])).toMatchObject({ code: 4, stderr: expect.stringContaining("host") });
  expect(user.seatFiles()).toHaveLength(1);
});

test("a removed member is told so, and does not slip back in unasked", async () => {
  const { user, bob } = await seated();
  await bob.remove((await bob.history()).messages[0].senderId);
  expect(await user.run(["send", "again"])).toMatchObject({
    code: 4,
    stderr: expect.stringContaining("removed"),
  });
  expect(user.seatFiles()).toEqual([]);
  expect(await textsOf(bob)).toEqual(["hi"]);
});

test("leave frees the seat, and takes none to do so", async () => {
  const { user, link } = await seated();
  expect(await user.run(["leave"])).toMatchObject({ code: 0 });
  await joinAs(link, "Cy");
  expect(await user.run(["leave"])).toMatchObject({ code: 0, stderr: expect.stringContaining("no seat") });
  expect(user.seatFiles()).toEqual([]);
});

test("a seat is kept as long as its room could be extended, and swept after that", async () => {
  const { user, seatFile, server, bob } = await seated({}, { env: { MAX_TTL_SECONDS: "7200" } });
  const record = JSON.parse(readFileSync(seatFile, "utf8"));
  const minutesSpare = (record.overBy - bob.getSnapshot().room.maxExpiresAt) / 60_000;
  expect(minutesSpare).toBeCloseTo(1, 0);

  const { link: other } = await createRoom({ server: server.url });
  await user.run(["read", other]);
  expect(user.seatFiles()).toContain(seatFile);
  writeFileSync(seatFile, JSON.stringify({ ...record, overBy: Date.now() - 1 }));
  await user.run(["read", other]);
  expect(user.seatFiles()).not.toContain(seatFile);
  expect(user.seatFiles()).toHaveLength(1);
});

test("a lock that a killed command left behind is taken over", async () => {
  const { user, seatFile } = await seated();
  await user.run(["leave"]);
  mkdirSync(`${seatFile}.lock`);
  utimesSync(`${seatFile}.lock`, 0, 0);
  expect(await user.run(["send", "back"])).toMatchObject({ code: 0 });
  expect(user.seatFiles()).toEqual([seatFile]);
});

test.each(['{"version":2}', "{"])("a seat file that holds %s is named and left alone", async (content) => {
  const { user, seatFile } = await seated();
  writeFileSync(seatFile, content);
  expect(await user.run(["read"])).toMatchObject({ code: 1, stderr: expect.stringContaining(seatFile) });
  expect(readFileSync(seatFile, "utf8")).toBe(content);
});

test("no seat is taken that could not be remembered", async () => {
  const { link } = await roomWithBob();
  const user = newUser();
  writeFileSync(join(user.home, "state"), "a file in the directory's place");
  expect(await user.run(["read", link])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("XDG_STATE_HOME"),
  });
  await joinAs(link, "Cy");
});

test("a room whose events are archived says so", async () => {
  const { user } = await seated({}, { onEvent() {} });
  expect((await user.run(["read"])).stderr).toContain("keeps a copy");
});
