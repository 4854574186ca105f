import { QUOTA, type Script } from "./shared.ts";

export const startUpload: Script = {
  uses: [QUOTA],
  body: /* lua */ `
    enterToSpeak('uploads')
    save('uploads', meta.uploads or {})
    if meta.uploads[input.fileId] then return end
    local unfinished = 0
    for _, upload in pairs(meta.uploads) do
      if upload.owner == me.id and not hasLapsed(upload) then unfinished = unfinished + 1 end
    end
    if unfinished >= RULES.maxUploads then refuse('too-many-uploads') end
    reserve(input.size)
    meta.uploads[input.fileId] = { owner = me.id, size = input.size, expiresAt = now + RULES.uploadMs, received = {} }
  `,
};

export const putChunk: Script = {
  uses: [QUOTA],
  body: /* lua */ `
    enterToSpeak('uploads')
    local upload = requireUpload(input.fileId)
    local expected = math.min(RULES.chunkBytes, upload.size - input.index * RULES.chunkBytes)
    if expected <= 0 or input.bytes ~= expected then refuse('wrong-chunk') end
    redis.call('HSET', FILES, input.fileId .. ':' .. input.index, input.base64)
    withDeadline(FILES)
    upload.received['c' .. input.index] = true
    -- A finished file waits for the others of its message.
    for _, other in pairs(meta.uploads) do
      if other.owner == me.id and not hasLapsed(other) then other.expiresAt = now + RULES.uploadMs end
    end
    save('uploads', meta.uploads)
  `,
};

export const cancelUpload: Script = {
  uses: [QUOTA],
  body: /* lua */ `
    enterToWrite('uploads')
    freeUploads(function(upload, fileId) return fileId == input.fileId and upload.owner == me.id end)
  `,
};

export const readChunk: Script = {
  body: /* lua */ `
    enter()
    local found = redis.call('HMGET', FILES, input.fileId, input.fileId .. ':' .. digits(input.index))
    local file = found[1] and cjson.decode(found[1])
    if not file or (me and file.position <= me.hiddenCount) then refuse('file-not-found') end
    if not found[2] and (file.size > 0 or input.index > 0) then refuse('file-not-found') end
    return { size = file.size, base64 = found[2] or '' }
  `,
};
