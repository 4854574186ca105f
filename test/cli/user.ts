import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { createRoom, joinRoom } from "../../src/client/index.ts";
import { startServer } from "../support/server.ts";

/** The built command, as a user runs it. `npm test` builds it first. */
const BIN = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));
const TERMINAL = new URL("terminal.js", import.meta.url).href;

/** Someone with a working directory, a state directory and no settings, for the length of one test. */
export function newUser(ownEnv = {}) {
  const home = realpathSync(mkdtempSync(join(tmpdir(), "mayfly-cli-")));
  const cwd = join(home, "work");
  const stateDirectory = join(home, "state", "mayfly");
  const running = [];
  mkdirSync(cwd);
  onTestFinished(async () => {
    for (const { child } of running) child.kill("SIGKILL");
    await Promise.all(running.map(({ done }) => done));
    rmSync(home, { recursive: true, force: true });
  });

  function start(args, { env = {}, terminal = false } = {}) {
    const child = spawn(process.execPath, [...(terminal ? ["--import", TERMINAL] : []), BIN, ...args], {
      cwd,
      env: { HOME: home, XDG_STATE_HOME: join(home, "state"), ...ownEnv, ...env },
    });
    const output = { stdout: "", stderr: "" };
    for (const name of ["stdout", "stderr"]) {
      child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
    }
    child.stdin.on("error", () => "the command may end without reading its input");
    const done = once(child, "close").then(([code]) => ({ code, ...output }));
    running.push({ child, done });
    return {
      child,
      output,
      done,
      type: (text) => child.stdin.write(text),
      shows: (text, name = "stdout") => expect.poll(() => output[name], { timeout: 30_000 }).toMatch(text),
    };
  }

  function run(args, { input, ...options } = {}) {
    const { child, done } = start(args, options);
    child.stdin.end(input);
    return done;
  }

  const seatFiles = () =>
    existsSync(stateDirectory) ? readdirSync(stateDirectory).map((name) => join(stateDirectory, name)) : [];
  return { home, cwd, stateDirectory, start, run, seatFiles };
}

export async function serverForTest(options = {}) {
  const server = await startServer({ ...options, env: { RATE_LIMIT: "off", ...options.env } });
  onTestFinished(() => server.stop());
  return server;
}

/** A member who uses the client directly. */
export async function joinAs(link, name, options = {}) {
  const room = await joinRoom(link, { name, ...options });
  onTestFinished(() => room.close());
  return room;
}

/** A server with a room, and Bob in it as the host. */
export async function roomWithBob(roomOptions = {}, serverOptions = {}) {
  const server = await serverForTest(serverOptions);
  const { link } = await createRoom({ server: server.url, ...roomOptions });
  return { server, link, bob: await joinAs(link, "Bob", { password: roomOptions.password }) };
}

export const textsOf = async (room) => (await room.history()).messages.map(({ text }) => text);
export const jsonLines = (text) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
export const isPresent = (room) =>
  expect.poll(() => room.getSnapshot().members[1]?.presence, { timeout: 30_000 }).toBe("online");

const utf16 = (text) => Buffer.from(text, "utf16le");
/** The ways in which editors and shells save text. */
export const SAVED_AS = {
  "UTF-8": (text) => Buffer.from(text),
  "UTF-8 with a byte-order mark and CRLF": (text) => Buffer.from(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
  "UTF-8 with CR": (text) => Buffer.from(text.replaceAll("\n", "\r")),
  "UTF-16LE with a byte-order mark and CRLF": (text) => utf16(`\uFEFF${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE with a byte-order mark": (text) => utf16(`\uFEFF${text}`).swap16(),
  "UTF-16LE with no mark": utf16,
  "UTF-16BE with no mark": (text) => utf16(text).swap16(),
};
