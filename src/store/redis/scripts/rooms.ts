import { ADDRESSES, PRESENCE, ROOM, type Script } from "./shared.ts";

export const createRoom: Script = {
  uses: [ADDRESSES, ROOM],
  body: /* lua */ `
    limitAddress('create')
    if call.retried and redis.call('EXISTS', META) == 1 then return end
    room = input.room
    redis.call('HSET', META,
      'version', RULES.formatVersion, 'createdAt', digits(room.createdAt), 'expiresAt', digits(room.expiresAt),
      'settings', cjson.encode(settingsOf(room)), 'seq', 0, 'count', 0, 'bytes', 0)
    withDeadline(META)
  `,
};

/** In a cluster an address's bucket is in another slot than the room, so it is counted first, alone. */
export const limitAddress: Script = {
  uses: [ADDRESSES],
  body: /* lua */ `
    BUCKET = KEYS[1]
    limitAddress(input.kind)
  `,
};

export const readRoom: Script = {
  body: /* lua */ `
    enter('seats')
    return { room = room, me = me, memberCount = #(meta.seats or {}) }
  `,
};

export const readOverview: Script = {
  uses: [PRESENCE],
  body: /* lua */ `
    enter('seats', 'leases', 'state')
    local fields, members = {}, {}
    for i, id in ipairs(meta.seats or {}) do fields[i] = 'member:' .. id end
    fetch(fields)
    for i, field in ipairs(fields) do members[i] = meta[field] end
    return {
      room = room, me = me, members = members, presence = statuses(now),
      state = meta.state or { version = 0, value = 'null' }, lastSeq = meta.seq, messageCount = meta.count,
    }
  `,
};

export const updateRoom: Script = {
  uses: [ROOM],
  body: /* lua */ `
    enterToWrite()
    requireHost()
    local deadline = input.expiresAt or room.expiresAt
    if deadline < room.expiresAt or deadline > room.maxExpiresAt then refuse('bad-deadline') end

    local differs = false
    for key, value in pairs(input) do
      if value == '' then value = nil end
      if room[key] ~= value then
        room[key], differs = value, true
        if key == 'topic' then room.topicBy = value and me and me.id or nil end
      end
    end
    if deadline > meta.expiresAt then
      save('expiresAt', deadline)
      for _, key in ipairs({ META, MESSAGES, HISTORY, FILES }) do withDeadline(key) end
    end
    if differs then
      save('settings', settingsOf(room))
      log({ type = 'room.updated' }, { room = room })
    end
    return { room = room }
  `,
};

export const destroyRoom: Script = {
  uses: [ROOM],
  body: /* lua */ `
    enter()
    if room.hostOnlyDestroy then requireHost() end
    destroy()
  `,
};
