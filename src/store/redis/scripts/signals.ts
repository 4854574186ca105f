import type { Script } from "./shared.ts";

export const readState: Script = {
  body: /* lua */ `
    enter('state')
    return { state = meta.state or { version = 0, value = 'null' } }
  `,
};

export const setState: Script = {
  body: /* lua */ `
    enterToSpeak('state')
    if room.hostOnlyState then requireHost() end
    local old = meta.state or { version = 0 }
    local state = { version = input.version + 1, value = input.value, updatedBy = me.id }
    if call.retried and old.version == state.version and old.value == state.value and old.updatedBy == me.id then
      return { state = old }
    end
    if old.version ~= input.version then refuse('version-conflict') end
    save('state', state)
    log({ type = 'state.updated' }, { state = state })
    return { state = state }
  `,
};

export const signal: Script = {
  body: /* lua */ `
    enterToSpeak('lastServerSignal')
    if not me and room.encrypted then refuse('encrypted') end
    if (me and me.lastSignal or meta.lastServerSignal) == input.signalId then return end
    if me then
      me.lastSignal = input.signalId
      save('member:' .. me.id, me)
    else
      save('lastServerSignal', input.signalId)
    end
    announce({
      type = 'signal', senderId = me and me.id or 'system', data = input.data,
      to = input.to, except = input.othersOnly and me and me.id or nil,
    })
  `,
};

export const typing: Script = {
  body: /* lua */ `
    enterToSpeak()
    announce({ type = 'typing', memberId = me.id, active = input.active, except = me.id })
  `,
};
