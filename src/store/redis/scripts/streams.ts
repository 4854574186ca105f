import { PRESENCE, QUOTA, type Script } from "./shared.ts";

export const openStream: Script = {
  uses: [PRESENCE],
  body: /* lua */ `
    enter('leases')
    changeLeases(function(leases)
      local open = 0
      for streamId, lease in pairs(leases) do
        if lease.memberId == me.id and streamId ~= input.streamId then open = open + 1 end
      end
      if RULES.rates and open >= RULES.maxStreams then refuse('too-many-streams') end
      leases[input.streamId] = { memberId = me.id, status = input.status, expiresAt = now + RULES.leaseMs }
    end)
    return { me = me, room = room, lastSeq = meta.seq }
  `,
};

export const syncStreams: Script = {
  uses: [PRESENCE, QUOTA],
  body: /* lua */ `
    enter('leases', 'uploads')
    freeUploads(hasLapsed)
    local lost = {}
    local presence = changeLeases(function(leases)
      for _, streamId in ipairs(input.streamIds) do
        if leases[streamId] then leases[streamId].expiresAt = now + RULES.leaseMs else lost[#lost + 1] = streamId end
      end
    end)
    return { lastSeq = meta.seq, expiresAt = room.expiresAt, presence = presence, lost = lost }
  `,
};

export const closeStream: Script = {
  uses: [PRESENCE],
  body: /* lua */ `
    enter('leases')
    changeLeases(function(leases) leases[input.streamId] = nil end)
  `,
};

export const setPresence: Script = {
  uses: [PRESENCE],
  body: /* lua */ `
    enterToWrite('leases')
    changeLeases(function(leases)
      for streamId, lease in pairs(leases) do
        if lease.memberId == me.id and (input.streamId or streamId) == streamId then lease.status = input.status end
      end
    end)
  `,
};
