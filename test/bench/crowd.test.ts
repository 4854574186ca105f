import { expect, onTestFinished, test } from "vitest";
import { mayfly } from "../../bench/contenders/mayfly.ts";
import { Crowd, openRooms } from "../../bench/crowd.ts";
import { deploy } from "../support/deployment.ts";

/** Two rooms of three on a real server, where `pass` decides how often each delivery is heard. */
async function crowdWith(pass) {
  const { url } = await deploy("memory", { env: { RATE_LIMIT: "off" } });
  const connect = (address, seat, listener) =>
    mayfly.connect(address, seat, { ...listener, onDelivery: (frame) => pass(frame, listener.onDelivery) });
  return Crowd.connect({ ...mayfly, connect }, url, await openRooms(mayfly, url, 2, 3), onTestFinished);
}

test("the benchmark counts every delivery", async () => {
  const crowd = await crowdWith((frame, hear) => hear(frame));
  expect(await crowd.paced(10, 1_000)).toMatchObject({ messages: 10, deliveries: 30 });
});

test("it fails when one is lost", async () => {
  let heard = 0;
  const crowd = await crowdWith((frame, hear) => ++heard > 1 && hear(frame));
  crowd.patienceMs = 500;
  await expect(crowd.single()).rejects.toThrow("1 messages missed a member");
});

test("it fails when one comes twice", async () => {
  const crowd = await crowdWith((frame, hear) => [hear(frame), hear(frame)]);
  await expect(crowd.single()).rejects.toThrow("came twice");
});
