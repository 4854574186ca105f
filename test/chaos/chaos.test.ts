import { expect, test } from "vitest";
import { PATHS } from "./deployment.ts";
import { FAULTS } from "./faults.ts";
import { runChaos } from "./run.ts";

const SHORT = { seed: "short", messages: 900, faults: Object.keys(FAULTS).length, rooms: 12, hurry: true };
const PATIENT = { timeout: 300_000 };

test.for(PATHS)("on %s, every kind of fault leaves each message delivered once", PATIENT, async (path) => {
  const report = await runChaos({ ...SHORT, path });

  expect(report.problems).toEqual([]);
  expect(Object.keys(report.faults).sort()).toEqual(Object.keys(FAULTS).sort());
  expect(report.messagesInLastingRooms).toBeGreaterThanOrEqual(SHORT.messages);
  expect(report.resumes).toBeGreaterThan(0);
  expect(report.resends).toBeGreaterThan(0);
});

test("the checker finds lost messages when gap repair is switched off", PATIENT, async () => {
  const preload = new URL("without-gap-repair.js", import.meta.url).href;
  const { problems } = await runChaos({ ...SHORT, path: "tcp", preload });

  expect(problems).toContainEqual(expect.stringMatching(/got seq \d+ after \d+/));
  expect(problems).toContainEqual(expect.stringContaining("never got"));
});
