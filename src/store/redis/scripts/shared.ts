/** Lua functions that several scripts need. A script takes only the groups that it names. */

export const ADDRESSES = /* lua */ `
local function limitAddress(kind)
  if not BUCKET or not RULES.rates then return end
  local count = redis.call('INCR', BUCKET)
  if count == 1 then redis.call('PEXPIRE', BUCKET, RULES.addressWindowMs) end
  if count > RULES.rates[kind] then
    refuse('rate-limited', now + redis.call('PTTL', BUCKET), RULES.rates[kind])
  end
end
`;

export const ROOM = /* lua */ `
local function settingsOf(record)
  local settings = {}
  for key, value in pairs(record) do settings[key] = value end
  settings.createdAt, settings.expiresAt = nil, nil
  return settings
end

local function destroy()
  redis.call('DEL', META, MESSAGES, HISTORY, FILES)
  changed, dropped = {}, {}
  announce({ type = 'room.closed', reason = 'destroyed' })
end
`;

export const MEMBERS = /* lua */ `
local function publicPart(member)
  return {
    id = member.id, name = member.name, role = member.role,
    muted = member.muted, joinedAt = member.joinedAt, readSeq = member.readSeq,
  }
end

local function requireMember(id) return meta['member:' .. id] or refuse('member-not-found') end

local function saveMember(type, member)
  save('member:' .. member.id, member)
  log({ type = type, member = publicPart(member) })
end

local function makeHost(member)
  member.role, member.muted = 'host', false
  saveMember('member.updated', member)
end
`;

export const PRESENCE = /* lua */ `
local RANK = { away = 1, online = 2, busy = 3 }

local function statuses(since)
  local byMember = {}
  for _, lease in pairs(meta.leases or {}) do
    local best = byMember[lease.memberId]
    if lease.expiresAt > since and (not best or RANK[lease.status] > RANK[best]) then
      byMember[lease.memberId] = lease.status
    end
  end
  return byMember
end

-- Drops lapsed leases, applies the change, and announces whoever now shows differently.
local function changeLeases(change)
  local before, leases = statuses(0), meta.leases or {}
  for streamId, lease in pairs(leases) do
    if lease.expiresAt <= now then leases[streamId] = nil end
  end
  change(leases)
  save('leases', leases)
  local after, moved = statuses(now), {}
  for id, status in pairs(after) do
    if before[id] ~= status then moved[#moved + 1] = id end
  end
  for id in pairs(before) do
    if not after[id] then moved[#moved + 1] = id end
  end
  table.sort(moved)
  for _, id in ipairs(moved) do
    announce({ type = 'presence', memberId = id, status = after[id] or 'offline' })
  end
  return after
end
`;

export const QUOTA = /* lua */ `
local function chunkCount(size) return math.ceil(size / RULES.chunkBytes) end

local function freeFile(fileId, size)
  local fields = { fileId }
  for index = 0, chunkCount(size) - 1 do fields[#fields + 1] = fileId .. ':' .. index end
  redis.call('HDEL', FILES, unpack(fields))
  save('bytes', meta.bytes - size)
end

local function freeUploads(shouldGo)
  for fileId, upload in pairs(meta.uploads or {}) do
    if shouldGo(upload, fileId) then
      freeFile(fileId, upload.size)
      meta.uploads[fileId] = nil
      save('uploads', meta.uploads)
    end
  end
end

local function hasLapsed(upload) return upload.expiresAt <= now end

-- The last check of a script, since it frees lapsed uploads. They never count against anyone.
local function reserve(bytes)
  local inUse = meta.bytes
  for _, upload in pairs(meta.uploads or {}) do
    if hasLapsed(upload) then inUse = inUse - upload.size end
  end
  if bytes > 0 and inUse + bytes > RULES.maxRoomBytes then refuse('room-too-large') end
  freeUploads(hasLapsed)
  save('bytes', meta.bytes + bytes)
end

local function requireUpload(fileId)
  local upload = (meta.uploads or {})[fileId]
  if not upload or upload.owner ~= me.id or hasLapsed(upload) then refuse('file-not-found') end
  return upload
end
`;

/** Positions count a room's messages from 1. The list is indexed from its end, as its start gets trimmed. */
export const MESSAGE_LIST = /* lua */ `
local function positionOf(messageId) return tonumber(string.match(messageId, '^%d+$', RULES.idPrefixLength + 1)) end

local function messageAt(position)
  if not position or position < 1 or position > meta.count then return nil end
  local text = redis.call('LINDEX', MESSAGES, position - meta.count - 1)
  return text and cjson.decode(text) or nil
end

local function visibleAt(position)
  if position and position > (me and me.hiddenCount or 0) then return messageAt(position) end
end

local function requireMessage(messageId)
  local message = visibleAt(positionOf(messageId))
  if not message or message.id ~= messageId then refuse('message-not-found') end
  return message
end

local function requireLiveMessage(messageId)
  local message = requireMessage(messageId)
  if message.deleted then refuse('message-not-found') end
  return message
end

local function shown(message)
  message.secret = nil
  return message
end

local function rewrite(message)
  redis.call('LSET', MESSAGES, positionOf(message.id) - meta.count - 1, cjson.encode(message))
end

local function logMessage(type, message)
  log({ type = type, position = positionOf(message.id) }, { message = shown(message) })
end

local function saveMessage(type, message)
  rewrite(message)
  logMessage(type, message)
  return { message = message }
end

local function reactionCount(message)
  local count = 0
  for _, reactions in pairs(message.reactions or {}) do count = count + #reactions end
  return count
end

local function weight(message) return message.bytes + reactionCount(message) * RULES.reactionBytes end

local function unlist(field, message)
  local index = indexOf(meta[field] or {}, positionOf(message.id))
  if index then
    table.remove(meta[field], index)
    save(field, meta[field])
  end
end
`;

/** Needs QUOTA and MESSAGE_LIST, and the fields `pins` and `burning`. */
export const ERASING = /* lua */ `
local function release(message)
  save('bytes', meta.bytes - weight(message))
  for _, file in ipairs(message.files or {}) do freeFile(file.id, file.size) end
  unlist('pins', message)
  unlist('burning', message)
end

local function stopWaiting(message, memberId)
  message.burn.waiting[memberId] = nil
  if next(message.burn.waiting) then return end
  save('bytes', meta.bytes - message.bytes)
  message.secret, message.bytes, message.burn.burned = nil, 0, true
  unlist('burning', message)
end
`;

/** Needs MESSAGE_LIST, and the field `newestSeq`. */
export const SEARCH = /* lua */ `
-- How many messages have a seq of at most this one. Only the room's other events make it uncertain.
local function countUpTo(seq)
  if seq >= (meta.newestSeq or 0) then return meta.count end
  local low, high = math.max(0, seq - (meta.newestSeq - meta.count)), math.min(meta.count, seq)
  while low < high do
    local middle = math.ceil((low + high) / 2)
    local message = messageAt(middle)
    if not message or message.seq <= seq then low = middle else high = middle - 1 end
  end
  return low
end
`;

export interface Script {
  uses?: string[];
  body: string;
}
