import type { Rules } from "../../rules.ts";

/**
 * Takes the place of the arguments at the start of `send`, for a member's message that is only text. Most
 * of a script's time goes to making its functions and to JSON, so this one joins strings instead. It does
 * only what needs no decision. In every other case it writes nothing, and `send` goes on from what it read.
 */
export function shortcut({ rates, ...rules }: Rules, publish: string): string {
  const countWrite = /* lua */ `
    if not me.writes or now >= me.writes.resetAt then
      me.writes = { count = 0, resetAt = now + ${rules.writeWindowMs} }
    end
    if me.writes.count >= ${rates?.write} then break end
    me.writes.count = me.writes.count + 1`;

  return /* lua */ `
local call, input, alreadyRead
do
  local META, MESSAGES, HISTORY = unpack(KEYS)
  local memberId, tokenHash, time, idPrefix, size, nonceJson, textJson = unpack(ARGV, 2)
  local now, nonce = tonumber(time), cjson.decode(nonceJson)
  local seat, nonceField = 'member:' .. memberId, 'nonce:' .. memberId .. ':' .. nonce
  -- The fields that send fetches, in its order.
  alreadyRead = redis.call('HMGET', META, 'version', 'createdAt', 'expiresAt', 'settings', 'seq', 'count', 'bytes',
    seat, nonceField, 'uploads', 'pins', 'burning')

  repeat
    local version, _, expiresAt, _, lastSeq, count, bytes, member, earlier, uploads = unpack(alreadyRead)
    if version ~= '${rules.formatVersion}' or now >= tonumber(expiresAt) or not member or earlier then break end
    local me = cjson.decode(member)
    if me.tokenHash ~= tokenHash or me.muted then break end
    me.readSeq, me.readCount, bytes = lastSeq + 1, count + 1, bytes + size
    if me.readCount > ${rules.maxMessages} or bytes > ${rules.maxRoomBytes} or (uploads and uploads ~= '{}') then break end
    ${rates ? countWrite : ""}

    local seq, position = string.format('%d', me.readSeq), string.format('%d', me.readCount)
    local shown = '"id":"' .. idPrefix .. position .. '","seq":' .. seq .. ',"senderId":"' .. memberId
      .. '","senderName":' .. cjson.encode(me.name) .. ',"text":' .. textJson .. ',"createdAt":' .. time
      .. ',"nonce":' .. nonceJson
    if redis.call('RPUSH', MESSAGES, '{' .. shown .. ',"bytes":' .. size .. '}') == 1 then
      redis.call('PEXPIREAT', MESSAGES, expiresAt)
    end
    local id, entry = seq .. '-0', '{"type":"message.created","position":' .. position .. '}'
    if not redis.call('XADD', HISTORY, 'NOMKSTREAM', 'MAXLEN', '${rules.maxEvents}', id, 'e', entry) then
      redis.call('XADD', HISTORY, id, 'e', entry)
      redis.call('PEXPIREAT', HISTORY, expiresAt)
    end
    redis.call('HSET', META, 'seq', seq, 'newestSeq', seq, 'count', position, nonceField, position,
      'bytes', string.format('%d', bytes), seat, cjson.encode(me))
    local events = '[{"plain":true,"type":"message.created","seq":' .. seq .. ',"message":{' .. shown .. '}}]'
    redis.call('${publish}', ARGV[1], events)
    return events
  until true

  call = { now = now, actor = { id = memberId, hash = tokenHash } }
  input = { idPrefix = idPrefix, nonce = nonce, bytes = tonumber(size), body = { text = cjson.decode(textJson) } }
end
`;
}
