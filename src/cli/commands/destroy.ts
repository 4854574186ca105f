import { defineCommand } from "../command.ts";
import { chooseLink, enterRoom } from "../enter-room.ts";
import { note } from "../output.ts";

export const command = defineCommand({
  usage: "destroy LINK",
  about: "Erases a room now, for everyone. Only a member can, so it takes a seat if you have none.",
  maxArguments: 1,
  flags: {},
  async run(_, [link]) {
    const { room } = await enterRoom(chooseLink(link));
    await room.destroy();
    note("The room is erased.");
  },
});
