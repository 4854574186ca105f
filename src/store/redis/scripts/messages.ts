import { ERASING, MESSAGE_LIST, QUOTA, type Script } from "./shared.ts";

/** A plain send is six commands: this call, HMGET, RPUSH, XADD, HSET and PUBLISH. */
export const send: Script = {
  uses: [QUOTA, MESSAGE_LIST, ERASING],
  body: /* lua */ `
    local senderId = input.senderId or call.actor.id
    local function nonceField(sender, nonce) return 'nonce:' .. sender .. ':' .. nonce end
    local nonce = nonceField(senderId, input.nonce)
    enterToWrite(nonce, 'uploads', 'pins', 'burning')
    local earlier = messageAt(meta[nonce])
    if earlier then
      return { message = shown(earlier), created = earlier.id == input.idPrefix .. meta[nonce] }
    end
    if me and me.muted then refuse('muted') end
    if not me and room.encrypted then refuse('encrypted') end

    local position = meta.count + 1
    local message = {
      id = input.idPrefix .. position, seq = meta.seq + 1, createdAt = now, nonce = input.nonce,
      senderId = senderId, senderName = input.senderName or me.name,
      bytes = input.bytes, mentions = input.mentions, files = input.files, replyTo = input.replyTo,
    }
    local root
    if input.replyTo then
      local parent = requireMessage(input.replyTo)
      root = parent.threadId and messageAt(positionOf(parent.threadId)) or parent
      message.threadId, message.previousReply, root.newestReply = root.id, root.newestReply, position
    end
    for _, file in ipairs(input.files or {}) do
      local upload = requireUpload(file.id)
      for index = 0, chunkCount(upload.size) - 1 do
        if not upload.received['c' .. index] then refuse('upload-incomplete') end
      end
      file.size = upload.size
    end
    if input.burn and #(meta.burning or {}) >= RULES.maxBurning then refuse('too-many-burning') end
    reserve(message.bytes)

    if root then rewrite(root) end
    for _, file in ipairs(input.files or {}) do
      redis.call('HSET', FILES, file.id, cjson.encode({ size = file.size, position = position }))
      withDeadline(FILES)
      meta.uploads[file.id] = nil
      save('uploads', meta.uploads)
    end
    if input.burn then
      fetch({ 'seats' })
      message.secret, message.burn = input.body, { waiting = {}, opened = {}, burned = false }
      for _, id in ipairs(meta.seats) do
        if id ~= senderId then message.burn.waiting[id] = true end
      end
      save('burning', meta.burning or {})
      table.insert(meta.burning, position)
    else
      message.text, message.metadata = input.body.text, input.body.metadata
    end

    local length = redis.call('RPUSH', MESSAGES, cjson.encode(message))
    if length == 1 then withDeadline(MESSAGES) end
    if length > RULES.maxMessages then
      local oldest = cjson.decode(redis.call('LPOP', MESSAGES))
      release(oldest)
      drop(nonceField(oldest.senderId, oldest.nonce))
    end
    save('count', position)
    save('newestSeq', message.seq)
    save(nonce, position)
    if me then
      me.readSeq, me.readCount = message.seq, position
      save('member:' .. me.id, me)
    end
    logMessage('message.created', message)
    return { message = message, created = true }
  `,
};

export const editMessage: Script = {
  uses: [QUOTA, MESSAGE_LIST],
  body: /* lua */ `
    enterToSpeak('uploads')
    local message = requireLiveMessage(input.messageId)
    if message.senderId ~= me.id then refuse('not-yours') end
    if message.burn or (input.body.text == '' and not message.files) then refuse('not-editable') end
    if call.retried and message.editedAt == now and message.text == input.body.text then
      return { message = message }
    end
    reserve(input.bytes - message.bytes)
    message.text, message.metadata, message.mentions = input.body.text, input.body.metadata, input.mentions
    message.bytes, message.editedAt = input.bytes, now
    return saveMessage('message.updated', message)
  `,
};

export const deleteMessage: Script = {
  uses: [QUOTA, MESSAGE_LIST, ERASING],
  body: /* lua */ `
    enterToWrite('pins', 'burning')
    local message = requireMessage(input.messageId)
    if me and message.senderId ~= me.id and me.role ~= 'host' then refuse('not-yours') end
    if message.deleted then return end
    release(message)
    for _, field in ipairs({ 'text', 'metadata', 'mentions', 'files', 'reactions', 'editedAt', 'pinned', 'burn', 'secret' }) do
      message[field] = nil
    end
    message.deleted, message.bytes = true, 0
    saveMessage('message.deleted', message)
  `,
};

export const react: Script = {
  uses: [QUOTA, MESSAGE_LIST],
  body: /* lua */ `
    enterToSpeak('uploads')
    local message = requireLiveMessage(input.messageId)
    local reactions, mine = message.reactions or {}, input.reactions or {}
    local before = reactions[me.id] or {}
    if cjson.encode(before) == cjson.encode(mine) then return { message = shown(message) } end
    local added = #mine - #before
    if added > 0 and reactionCount(message) + added > RULES.maxReactions then refuse('too-many-reactions') end
    reserve(added * RULES.reactionBytes)
    reactions[me.id] = input.reactions
    message.reactions = next(reactions) and reactions or nil
    return saveMessage('message.updated', message)
  `,
};

export const pin: Script = {
  uses: [MESSAGE_LIST],
  body: /* lua */ `
    enterToSpeak('pins')
    local message = requireLiveMessage(input.messageId)
    if input.pinned == (message.pinned == true) then return { message = shown(message) } end
    if input.pinned then
      save('pins', meta.pins or {})
      if #meta.pins >= RULES.maxPins then refuse('too-many-pins') end
      table.insert(meta.pins, positionOf(message.id))
    else
      unlist('pins', message)
    end
    message.pinned = input.pinned or nil
    return saveMessage('message.updated', message)
  `,
};

export const openMessage: Script = {
  uses: [QUOTA, MESSAGE_LIST, ERASING],
  body: /* lua */ `
    enterToWrite('burning')
    local message = requireLiveMessage(input.messageId)
    if not message.burn then refuse('not-burning') end
    if message.senderId == me.id then refuse('own-burning') end
    local body, openedWith = message.secret, message.burn.opened[me.id]
    if not body or (openedWith and openedWith ~= input.nonce) then refuse('burned') end
    if not openedWith then
      message.burn.opened[me.id] = input.nonce
      stopWaiting(message, me.id)
      saveMessage('message.updated', message)
    end
    return { message = shown(message), body = body }
  `,
};
