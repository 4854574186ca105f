export const ARGUMENTS = /* lua */ `
local call, input, alreadyRead = cjson.decode(ARGV[2]), cjson.decode(ARGV[3]), nil
`;

/**
 * What surrounds every script. A script checks everything before it writes anything, because Redis does
 * not roll back. The `meta` hash is read in one command and written in one, each field as JSON.
 */
export const OPENING = /* lua */ `
local META, MESSAGES, HISTORY, FILES, BUCKET = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]
local CHANNEL, now, isServer = ARGV[1], call.now, call.actor == 'server'

local meta, changed, dropped, events = {}, {}, {}, {}
local room, me, refusal, loggedSeq

local function refuse(reason, retryAt, limit)
  refusal = { refused = reason, retryAt = retryAt, limit = limit }
  error('refused')
end

local function digits(number) return string.format('%.0f', number) end

local function fetch(fields)
  if #fields == 0 then return end
  local values = alreadyRead or redis.call('HMGET', META, unpack(fields))
  alreadyRead = nil
  for i, value in ipairs(values) do
    if value and meta[fields[i]] == nil then meta[fields[i]] = cjson.decode(value) end
  end
end

local function save(field, value) meta[field], changed[field] = value, true end

local function drop(field)
  meta[field], changed[field] = nil, nil
  dropped[#dropped + 1] = field
end

local function indexOf(list, wanted)
  for i, item in ipairs(list) do
    if item == wanted then return i end
  end
end

local function withDeadline(key) redis.call('PEXPIREAT', key, digits(room.expiresAt)) end

local function announce(event) events[#events + 1] = event end

-- The log keeps the entry, and listeners get the event, which also holds what the entry points at.
local function log(entry, event)
  save('seq', meta.seq + 1)
  loggedSeq, entry.reportId = meta.seq, room.archived and call.reportId or nil
  local id, text = digits(meta.seq) .. '-0', cjson.encode(entry)
  if not redis.call('XADD', HISTORY, 'NOMKSTREAM', 'MAXLEN', RULES.maxEvents, id, 'e', text) then
    redis.call('XADD', HISTORY, id, 'e', text)
    withDeadline(HISTORY)
  end
  event = event or entry
  event.type, event.seq, event.reportId = entry.type, meta.seq, nil
  announce(event)
end

-- Reads the room, the caller's seat and any further fields.
local function find(...)
  local seat = 'member:' .. (isServer and '' or call.actor.id)
  fetch({ 'version', 'createdAt', 'expiresAt', 'settings', 'seq', 'count', 'bytes', seat, ... })
  if not meta.version or now >= meta.expiresAt then
    -- Eviction can take the meta key and leave the others.
    redis.call('DEL', META, MESSAGES, HISTORY, FILES)
    refuse('room-not-found')
  end
  if meta.version ~= RULES.formatVersion then refuse('unknown-format') end
  room = meta.settings
  room.createdAt, room.expiresAt = meta.createdAt, meta.expiresAt
  if meta[seat] and meta[seat].tokenHash == call.actor.hash then me = meta[seat] end
end

local function checkSealing()
  if call.sealedOnly and not room.encrypted then refuse('not-encrypted') end
end

local function enter(...)
  find(...)
  if not me and not isServer then refuse('unauthorized') end
  checkSealing()
end

local function enterToWrite(...)
  enter(...)
  if not me or not RULES.rates or call.retried then return end
  if not me.writes or now >= me.writes.resetAt then
    me.writes = { count = 0, resetAt = now + RULES.writeWindowMs }
  end
  if me.writes.count >= RULES.rates.write then refuse('rate-limited', me.writes.resetAt, RULES.rates.write) end
  me.writes.count = me.writes.count + 1
  save('member:' .. me.id, me)
end

local function enterToSpeak(...)
  enterToWrite(...)
  if me and me.muted then refuse('muted') end
end

local function requireHost()
  if me and me.role ~= 'host' then refuse('host-only') end
end
`;

export const CLOSING = /* lua */ `
local ok, result = pcall(run)
if refusal then return cjson.encode(refusal) end
if not ok then
  return redis.error_reply(type(result) == 'table' and result.err or tostring(result))
end

local fields = {}
for field in pairs(changed) do
  fields[#fields + 1] = field
  fields[#fields + 1] = cjson.encode(meta[field])
end
if #fields > 0 then redis.call('HSET', META, unpack(fields)) end
if #dropped > 0 then redis.call('HDEL', META, unpack(dropped)) end
if #events > 0 then redis.call(PUBLISH, CHANNEL, cjson.encode(events)) end

return cjson.encode({
  result = result or {},
  loggedSeq = loggedSeq,
  blocked = me and #me.blocked > 0 and me.blocked or nil,
  events = call.reportId and room and room.archived and events or nil,
})
`;
