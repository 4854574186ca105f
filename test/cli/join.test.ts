import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { createRoom } from "../../src/client/index.ts";
import { isPresent, joinAs, newUser, roomWithBob, SAVED_AS, serverForTest, textsOf } from "./user.ts";

/** Ada hosts a room from her terminal, and Bob has joined her. */
async function chatting(options) {
  const server = await serverForTest(options);
  const { link } = await createRoom({ server: server.url, capacity: 3 });
  const user = newUser({ NO_COLOR: "1" });
  const chat = user.start(["join", link, "--name", "Ada"], { terminal: true });
  await chat.shows("You are <Ada>, the host");
  const bob = await joinAs(link, "Bob");
  await chat.shows("<Bob> joined");
  return { server, link, user, chat, bob };
}

test("a chat shows a running countdown, typing, and messages both ways", async () => {
  const { chat, bob } = await chatting();
  await expect.poll(() => new Set(chat.output.stdout.match(/\d+:\d\d(?= >)/g)).size).toBeGreaterThan(1);
  await expect.poll(() => bob.getSnapshot().members[0].presence).toBe("online");
  bob.setTyping();
  await chat.shows("<Bob> typing");
  chat.type("hel");
  await expect.poll(() => bob.getSnapshot().typing).toHaveLength(1);
  await bob.send("in between");
  await chat.shows(/<Bob> in between\n.*> hel/);
  chat.type("lo\r");
  await chat.shows("<Ada> hello");
  expect(await textsOf(bob)).toEqual(["in between", "hello"]);
});

test("files, burning messages and deletion work from the chat", async () => {
  const { chat, bob, user } = await chatting();
  writeFileSync(join(user.cwd, "my notes.txt"), "from Ada");
  chat.type("/file 'my notes.txt'\r");
  await chat.shows("File (8 B): my notes.txt");
  chat.type("/delete\r");
  await chat.shows("(now deleted) <Ada>");

  const { seq } = await bob.send("", { files: [new File(["from Bob"], "reply.txt")] });
  await bob.send("once only", { burn: true });
  await chat.shows("Type /open");
  expect(chat.output.stdout).not.toContain("once only");
  chat.type(`/save ${seq}\r/open\r`);
  await chat.shows("(shown once) <Bob> once only");
  expect(readFileSync(join(user.cwd, "reply.txt"), "utf8")).toBe("from Bob");
});

test("/delete right after a message deletes that one, even while it is on its way", async () => {
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 200));
  const { chat, bob } = await chatting({ onBeforeMessage: slowly });
  chat.type("keep\roops\r/delete\r");
  await chat.shows("now deleted");
  expect(await textsOf(bob)).toEqual(["keep", undefined]);
});

test("the host can list members, extend, invite, and destroy after a second thought", async () => {
  const { chat, bob, user } = await chatting();
  const { expiresAt } = bob.getSnapshot().room;
  chat.type("/help\r/members\r/extend 5m\r/invite\r/destroy\rno\r");
  await chat.shows(/\/extend \[TIME\].*<Ada> you, host.*The room stays/s);
  await chat.shows("The room was extended");
  await expect.poll(() => bob.getSnapshot().room.expiresAt).toBe(expiresAt + 300_000);
  await joinAs(/For one person: (\S+)/.exec(chat.output.stdout)[1], "Cy");
  chat.type("/destroy\ryes\r");
  expect(await chat.done).toMatchObject({ code: 0, stdout: expect.stringContaining("was destroyed") });
  expect(user.seatFiles()).toEqual([]);
});

test.each([
  ["/quit\r", 1],
  ["\x03", 1],
  ["\x04", 1],
  ["/leave\r", 0],
])("%j ends the chat after the last message is sent, with %i seat kept", async (keys, seats) => {
  const { chat, bob, user } = await chatting();
  chat.type(`bye\r${keys}`);
  expect(await chat.done).toMatchObject({ code: 0, stderr: "" });
  expect(await textsOf(bob)).toEqual(["bye"]);
  expect(user.seatFiles()).toHaveLength(seats);
});

test("in an outage the prompt says so, and quitting shows what was not sent", async () => {
  const { chat, server } = await chatting();
  await server.stop();
  await chat.shows("reconnecting");
  chat.type("are you there\r");
  await chat.shows("1 unsent");
  chat.type("/quit\r");
  expect((await chat.done).stdout).toContain("Not sent: are you there");
});

test("piped lines are sent in order, and the chat ends with its input", async () => {
  const { link, bob } = await roomWithBob();
  const input = SAVED_AS["UTF-16LE with a byte-order mark and CRLF"]("één\n\n//etc/hosts\nlast");
  const { code, stdout } = await newUser().run(["join", link, "--name", "Ada"], { input });
  expect(code).toBe(0);
  expect(await textsOf(bob)).toEqual(["één", "/etc/hosts", "last"]);
  expect(stdout.match(/(?<=#\d+ <Ada> ).*/g)).toEqual(["één", "/etc/hosts", "last"]);
  expect(stdout).toMatch(/erased in \d+:\d\d/);
  expect(stdout).not.toContain("\x1b");
});

test("a piped line that fails is reported and sets the exit code, and the rest are sent", async () => {
  const { link, bob } = await roomWithBob();
  const { code, stdout } = await newUser().run(["join", link], {
    input: "/nope\n/leave it there\nstill here\n",
  });
  expect([code, stdout]).toEqual([2, expect.stringContaining("/nope is no command")]);
  expect(await textsOf(bob)).toEqual(["still here"]);
});

test("a member who is removed during a chat is told, with exit code 4", async () => {
  const { link, bob } = await roomWithBob();
  const user = newUser();
  const chat = user.start(["join", link]);
  await isPresent(bob);
  await bob.remove(bob.getSnapshot().members[1].id);
  expect(await chat.done).toMatchObject({ code: 4, stderr: expect.stringContaining("removed") });
  expect(user.seatFiles()).toEqual([]);
});
