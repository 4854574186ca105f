import { expect, onTestFinished } from "vitest";
import { WebSocket } from "ws";
import { createRoom, joinRoom } from "../../src/client/index.ts";

/** Joins with the typed client, waits until it is connected, and closes it when the test ends. */
export async function enter(link, options = {}) {
  const client = await joinRoom(link, { WebSocket, ...options });
  onTestFinished(() => client.close());
  if (options.connect !== false) await expect.poll(() => client.getSnapshot().connection).toBe("open");
  return client;
}

/** An encrypted room with Ada and Bo in it, who have seen each other arrive. */
export async function conversation(server, { ada: adaOptions, bo: boOptions, ...options } = {}) {
  const { link, roomId } = await createRoom({ server, capacity: 5, ...options });
  const ada = await enter(link, { name: "Ada", password: options.password, ...adaOptions });
  const bo = await enter(link, { name: "Bo", password: options.password, ...boOptions });
  await seen(ada, ({ members }) => members.length).toBe(2);
  return { link, roomId, ada, bo };
}

/** Waits for an expectation about a part of a client's snapshot. */
export const seen = (client, pick) => expect.poll(() => pick(client.getSnapshot()));

export const texts = ({ messages }) => messages.map(({ text }) => text);
