import { expect, test } from "vitest";
import { openRoomOfTwo } from "../support/api.ts";

export function roomTests(server, transports) {
  test.each(transports)("two members talk live on %s until the room is destroyed", async (transport) => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const stream = await bo.listen({ transport, query: "after=0" });
    await ada.send("Hello");
    await expect.poll(stream.texts).toEqual(["Hello"]);
    expect(await bo.texts()).toEqual(["Hello"]);
    await ada.ok("DELETE");
    await stream.untilEnded();
    expect(stream.events.at(-1)).toEqual({ type: "room.closed", reason: "destroyed" });
  });
}
