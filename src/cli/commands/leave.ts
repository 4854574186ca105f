import { parseLink } from "../../client/index.ts";
import { defineCommand } from "../command.ts";
import { chooseLink, enterRoom } from "../enter-room.ts";
import { note } from "../output.ts";
import { SeatFile } from "../seat-file.ts";

export const command = defineCommand({
  usage: "leave LINK",
  about: "Gives up your seat, so that someone else can take it, and forgets the room's key.",
  maxArguments: 1,
  flags: {},
  async run(_, [given]) {
    const link = chooseLink(given);
    if (!new SeatFile(parseLink(link)).read()) return note("You have no seat in this room.");
    const { room } = await enterRoom(link);
    await room.leave();
    note("You have left the room.");
  },
});
