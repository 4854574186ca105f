import { MESSAGE_LIST, type Script, SEARCH } from "./shared.ts";

export const readMessage: Script = {
  uses: [MESSAGE_LIST],
  body: /* lua */ `
    enter()
    return { message = shown(requireMessage(input.messageId)) }
  `,
};

export const readPage: Script = {
  uses: [MESSAGE_LIST, SEARCH],
  body: /* lua */ `
    enter('newestSeq')
    local oldest = math.max(meta.count - redis.call('LLEN', MESSAGES), me and me.hiddenCount or 0) + 1
    local anchor, first, last
    if input.after then
      anchor = math.max(oldest, countUpTo(input.after) + 1)
      first, last = anchor, anchor + input.limit - 1
    elseif input.around then
      anchor = math.max(oldest, countUpTo(input.around))
      first = math.max(oldest, anchor - math.floor(input.limit / 2))
      last = first + input.limit - 1
    else
      anchor = input.before and countUpTo(math.max(0, input.before - 1)) or meta.count
      first, last = math.max(oldest, anchor - input.limit + 1), anchor
    end
    last = math.min(last, meta.count)

    local byPosition, bytes, messages = {}, 0, {}
    if first <= last then
      for i, text in ipairs(redis.call('LRANGE', MESSAGES, first - meta.count - 1, last - meta.count - 1)) do
        byPosition[first + i - 1] = shown(cjson.decode(text))
        bytes = bytes + weight(byPosition[first + i - 1])
      end
    end
    while bytes > RULES.pageBytes and first < last do
      if anchor - first > last - anchor then
        bytes, first = bytes - weight(byPosition[first]), first + 1
      else
        bytes, last = bytes - weight(byPosition[last]), last - 1
      end
    end
    for position = first, last do messages[#messages + 1] = byPosition[position] end
    return { messages = messages, hasMore = first > oldest, hasNewer = math.max(last, oldest - 1) < meta.count }
  `,
};

export const readThread: Script = {
  uses: [MESSAGE_LIST, SEARCH],
  body: /* lua */ `
    enter('newestSeq')
    local named = requireMessage(input.messageId)
    local root = named.threadId and messageAt(positionOf(named.threadId)) or named
    local function earlier(reply) return visibleAt(reply.previousReply or positionOf(root.id)) end

    local message = visibleAt(root.newestReply or positionOf(root.id))
    if input.before then
      local from = visibleAt(countUpTo(input.before))
      if not from or from.seq ~= input.before or from.threadId ~= root.id then refuse('not-in-thread') end
      message = earlier(from)
    end
    local messages, bytes = {}, 0
    while message and #messages < input.limit and bytes < RULES.pageBytes do
      table.insert(messages, 1, shown(message))
      bytes = bytes + weight(message)
      message = message.id ~= root.id and earlier(message) or nil
    end
    return { messages = messages, hasMore = message ~= nil, hasNewer = input.before ~= nil }
  `,
};

export const readPins: Script = {
  uses: [MESSAGE_LIST],
  body: /* lua */ `
    enter('pins')
    local messages = {}
    for _, position in ipairs(meta.pins or {}) do
      local message = visibleAt(position)
      if message then messages[#messages + 1] = shown(message) end
    end
    return { messages = messages }
  `,
};

/** Turns log entries into events that show things as they stand now. */
const EXPANDING = /* lua */ `
local function decodeEntries(rows)
  local entries = {}
  for i, row in ipairs(rows) do
    entries[i] = cjson.decode(row[2][2])
    entries[i].seq = tonumber(string.match(row[1], '^%d+'))
  end
  return entries
end

local function expand(entry, text)
  local position = entry.position
  entry.position, entry.reportId = nil, nil
  if position then
    local message = text and cjson.decode(text) or messageAt(position)
    if message then entry.message = shown(message) else entry.type = 'skipped' end
  elseif entry.type == 'room.updated' then
    entry.room = room
  elseif entry.type == 'state.updated' then
    if not meta.state then fetch({ 'state' }) end
    entry.state = meta.state
  end
  return entry
end
`;

export const replay: Script = {
  uses: [MESSAGE_LIST, EXPANDING],
  body: /* lua */ `
    enter()
    local outside = { events = {}, lastSeq = meta.seq, complete = false }
    if input.after >= meta.seq then return { events = {}, lastSeq = meta.seq, complete = input.after == meta.seq } end
    local from = digits(input.after + 1) .. '-0'
    local entries = decodeEntries(redis.call('XRANGE', HISTORY, from, '+', 'COUNT', RULES.replayEvents))
    if not entries[1] or entries[1].seq ~= input.after + 1 then return outside end

    -- The messages created in a stretch of the log lie side by side, so one command reads them all.
    local first, last, texts = nil, nil, {}
    for _, entry in ipairs(entries) do
      if entry.type == 'message.created' then first, last = first or entry.position, entry.position end
    end
    if first then
      texts = redis.call('LRANGE', MESSAGES, first - meta.count - 1, last - meta.count - 1)
      if #texts <= last - first then return outside end
    end

    local found, bytes = {}, 0
    for i, entry in ipairs(entries) do
      found[i] = expand(entry, first and entry.position and texts[entry.position - first + 1])
      bytes = bytes + (entry.message and weight(entry.message) or entry.state and RULES.maxStateBytes or 0)
      if bytes >= RULES.replayBytes then break end
    end
    return { events = found, lastSeq = meta.seq, complete = true }
  `,
};

/** Finds the events that a call logged before its answer was lost, so that an archive misses none. */
export const recall: Script = {
  uses: [MESSAGE_LIST, EXPANDING],
  body: /* lua */ `
    enter()
    local found = {}
    for _, entry in ipairs(decodeEntries(redis.call('XREVRANGE', HISTORY, '+', '-', 'COUNT', 1000))) do
      if entry.reportId == input.reportId then table.insert(found, 1, expand(entry)) end
    end
    return { events = found }
  `,
};
