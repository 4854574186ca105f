import { type Handlers, refuse } from "./step.ts";

export const signals: Handlers<"readState" | "setState" | "signal" | "typing"> = {
  readState(step) {
    step.enter();
    return { state: step.room.state };
  },

  setState(step, { value, version }) {
    step.enterToSpeak();
    const { room } = step;
    if (room.record.hostOnlyState) step.requireHost();
    if (room.state.version !== version) refuse("version-conflict");
    room.state = { version: version + 1, value, updatedBy: step.me.id };
    step.log({ type: "state.updated" });
    return { state: room.state };
  },

  signal(step, { data, to, othersOnly }) {
    step.enterToSpeak();
    const id = step.seat?.id;
    if (!id && step.room.record.encrypted) refuse("encrypted");
    step.announce({
      type: "signal",
      senderId: id ?? "system",
      data,
      to,
      except: othersOnly ? id : undefined,
    });
    return {};
  },

  typing(step, { active }) {
    step.enterToSpeak();
    step.announce({ type: "typing", memberId: step.me.id, active, except: step.me.id });
    return {};
  },
};
