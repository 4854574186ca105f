import { expect, test } from "vitest";
import { freePort } from "../../dev/free-port.ts";
import { joinAs, newUser, serverForTest, textsOf } from "./user.ts";

const userOf = async (options) => newUser({ MAYFLY_SERVER: (await serverForTest(options)).url });

test("new prints only the link of an encrypted room, and takes no seat", async () => {
  const { code, stdout, stderr } = await (await userOf()).run(["new"]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  expect(stdout).toMatch(/^http:\/\/\S+\/room\/\w{22}#\w+\n$/);
  const { room, members } = (await joinAs(stdout, "Bob")).getSnapshot();
  expect(room).toMatchObject({ encrypted: true, capacity: 2, expiresAt: room.createdAt + 600_000 });
  expect(members).toMatchObject([{ name: "Bob", role: "host" }]);
});

test("each room option has a flag, and --server may have a base path", async () => {
  const { url } = await serverForTest({ env: { BASE_PATH: "/chat" } });
  const rules = ["hide-history", "invite-only", "host-only-destroy", "host-only-state", "destroy-when-empty"];
  const flags = ["--ttl", "1h30m", "--capacity", "7", "--no-encrypt", ...rules.map((rule) => `--${rule}`)];
  const { stdout } = await newUser().run(["new", "--server", `${url}/`, ...flags]);
  const { room } = (await joinAs(stdout, "Bob")).getSnapshot();
  expect(room).toMatchObject({
    expiresAt: room.createdAt + 5_400_000,
    capacity: 7,
    encrypted: false,
    hideHistory: true,
    inviteOnly: true,
    hostOnlyDestroy: true,
    hostOnlyState: true,
    destroyWhenEmpty: true,
  });
});

test("a terminal also gets a QR code, without colour under NO_COLOR", async () => {
  const { run } = await userOf();
  const coloured = await run(["new"], { terminal: true });
  const plain = await run(["new"], { terminal: true, env: { NO_COLOR: "1" } });
  expect(coloured.stdout).toMatch(/^http\S+\n$/);
  expect(coloured.stderr).toContain("\x1b[");
  expect(plain.stderr).toContain("█ ▄▄▄▄▄ █");
  expect(plain.stderr).not.toContain("\x1b");
});

test("a password is asked for twice on a terminal, is never shown, and is needed besides the link", async () => {
  const making = (await userOf()).start(["new", "--password"], { terminal: true });
  for (const question of ["Room password: ", "Once more: "]) {
    await making.shows(question, "stderr");
    making.type("sésame\r");
  }
  const { stdout, stderr } = await making.done;
  expect(stdout + stderr).not.toContain("sésame");

  const send = ["send", stdout.trim(), "hi"];
  const guest = newUser();
  expect(await guest.run(send)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("MAYFLY_PASSWORD"),
  });
  expect(await guest.run(send, { env: { MAYFLY_PASSWORD: "wrong" } })).toMatchObject({ code: 4 });
  expect(await guest.run(send, { env: { MAYFLY_PASSWORD: "sésame" } })).toMatchObject({ code: 0 });
  expect(await guest.run(send), "the saved seat needs no password").toMatchObject({ code: 0 });
  expect(await textsOf(await joinAs(stdout, "Bob", { password: "sésame" }))).toEqual(["hi", "hi"]);
});

test("a server's refusals are put in the command's terms", async () => {
  const { run } = await userOf({ env: { CREATE_TOKEN: "let-me" } });
  const env = { MAYFLY_CREATE_TOKEN: "let-me" };
  const says = (code, text) => ({ code, stdout: "", stderr: expect.stringContaining(text) });
  expect(await run(["new"])).toEqual(says(4, "MAYFLY_CREATE_TOKEN"));
  expect(await run(["new", "--ttl", "2d"], { env })).toEqual(says(2, "--ttl, in seconds, must be at most"));
  expect(await run(["new", "--server", `http://127.0.0.1:${await freePort()}`])).toEqual(
    says(5, "mayfly serve"),
  );
  expect(await run(["new"], { env })).toMatchObject({ code: 0 });
});
