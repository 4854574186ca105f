import { type Handlers, refuse } from "./step.ts";

export const invites: Handlers<"createInvite" | "listInvites" | "revokeInvite"> = {
  createInvite(step, { id, hash }) {
    step.enterToWrite();
    step.requireHost();
    const { invites } = step.room;
    if (!invites.has(id) && invites.size >= step.rules.maxInvites) refuse("too-many-invites");
    const invite = invites.get(id) ?? { id, hash, createdAt: step.now };
    invites.set(id, invite);
    return { invite };
  },

  listInvites(step) {
    step.enter();
    step.requireHost();
    return { invites: [...step.room.invites.values()] };
  },

  revokeInvite(step, { inviteId }) {
    step.enterToWrite();
    step.requireHost();
    step.room.invites.delete(inviteId);
    return {};
  },
};
