import { type Handlers, refuse } from "./step.ts";
import { statuses } from "./streams.ts";

export const rooms: Handlers<"readRoom" | "readOverview" | "updateRoom" | "destroyRoom"> = {
  readRoom(step) {
    step.enter();
    return { room: step.room.record, me: step.seat, memberCount: step.room.members.size };
  },

  readOverview(step) {
    step.enter();
    const { room } = step;
    return {
      room: room.record,
      me: step.seat,
      members: [...room.members.values()],
      presence: statuses(room, step.now),
      state: room.state,
      lastSeq: room.log.last,
      messageCount: room.messages.last,
    };
  },

  updateRoom(step, input) {
    step.enterToWrite();
    step.requireHost();
    const old = step.room.record;
    const deadline = input.expiresAt ?? old.expiresAt;
    if (deadline < old.expiresAt || deadline > old.maxExpiresAt) refuse("bad-deadline");

    const changes = Object.entries(input)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [key as keyof typeof input, value === "" ? undefined : value] as const)
      .filter(([key, value]) => old[key] !== value);
    if (changes.length > 0) {
      const room = { ...old, ...Object.fromEntries(changes) };
      if (room.topic !== old.topic) room.topicBy = room.topic && step.seat?.id;
      step.room.record = room;
      step.log({ type: "room.updated" });
    }
    return { room: step.room.record };
  },

  destroyRoom(step) {
    step.enter();
    if (step.room.record.hostOnlyDestroy) step.requireHost();
    step.destroy();
    return {};
  },
};
