import type { Script } from "./shared.ts";

export const createInvite: Script = {
  body: /* lua */ `
    enterToWrite('invites')
    requireHost()
    local invites = meta.invites or {}
    for _, invite in ipairs(invites) do
      if invite.id == input.id then return { invite = invite } end
    end
    if #invites >= RULES.maxInvites then refuse('too-many-invites') end
    invites[#invites + 1] = { id = input.id, hash = input.hash, createdAt = now }
    save('invites', invites)
    return { invite = invites[#invites] }
  `,
};

export const listInvites: Script = {
  body: /* lua */ `
    enter('invites')
    requireHost()
    return { invites = meta.invites or {} }
  `,
};

export const revokeInvite: Script = {
  body: /* lua */ `
    enterToWrite('invites')
    requireHost()
    local kept = {}
    for _, invite in ipairs(meta.invites or {}) do
      if invite.id ~= input.inviteId then kept[#kept + 1] = invite end
    end
    save('invites', kept)
  `,
};
