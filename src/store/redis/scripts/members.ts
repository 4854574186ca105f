import {
  ADDRESSES,
  ERASING,
  MEMBERS,
  MESSAGE_LIST,
  PRESENCE,
  QUOTA,
  ROOM,
  type Script,
  SEARCH,
} from "./shared.ts";

export const join: Script = {
  uses: [ADDRESSES, MEMBERS],
  body: /* lua */ `
    limitAddress('join')
    local field = 'member:' .. input.seat.id
    find('seats', 'invites', field)
    if input.protocol and input.protocol ~= room.protocol then refuse('room-not-found') end
    local again = meta[field]
    local seated = me or (again and again.tokenHash == input.seat.hash and again)
    local mustProve = room.proofHash and not isServer and (input.proofHash or not seated)
    if mustProve and input.proofHash ~= room.proofHash then refuse('wrong-proof') end
    if seated then
      local created = call.retried == true and not me and seated.joinedAt == now
      return { member = seated, room = room, created = created }
    end

    checkSealing()
    local seats, invites, invite = meta.seats or {}, meta.invites or {}, nil
    for i, candidate in ipairs(invites) do
      if input.invite and candidate.hash == input.invite.hash then invite = i end
    end
    if not isServer then
      if room.locked then refuse('locked') end
      if not invite and (input.invite or (room.inviteOnly and meta.seats)) then refuse('invite-needed') end
    end
    if #seats >= room.capacity or again then refuse('room-full') end

    if invite then
      table.remove(invites, invite)
      save('invites', invites)
    end
    local hidden = room.hideHistory and meta.count or 0
    local member = {
      id = input.seat.id, tokenHash = input.seat.hash, name = input.name, data = input.data,
      role = #seats == 0 and 'host' or 'member', muted = false, blocked = {},
      joinedAt = now, joinedSeq = meta.seq + 1, hiddenCount = hidden, readSeq = 0, readCount = hidden,
    }
    seats[#seats + 1] = member.id
    save('seats', seats)
    saveMember('member.joined', member)
    return { member = member, room = room, created = true }
  `,
};

export const updateMember: Script = {
  uses: [MEMBERS],
  body: /* lua */ `
    enterToWrite('member:' .. input.memberId)
    local isSelf = me and me.id == input.memberId
    if input.name and me and not isSelf then refuse('not-yours') end
    if input.name and me and me.muted then refuse('muted') end
    if input.muted ~= nil then
      requireHost()
      if isSelf then refuse('not-yourself') end
    end
    local member = requireMember(input.memberId)
    local name, muted = member.name, member.muted
    member.name = input.name or name
    if input.muted ~= nil then member.muted = input.muted end
    if member.name ~= name or member.muted ~= muted then saveMember('member.updated', member) end
    return { member = publicPart(member) }
  `,
};

export const removeMember: Script = {
  uses: [ROOM, MEMBERS, PRESENCE, QUOTA, MESSAGE_LIST, ERASING],
  body: /* lua */ `
    local id = input.memberId
    enter('seats', 'leases', 'uploads', 'burning', 'member:' .. id)
    local isSelf = me and me.id == id
    if not isSelf then requireHost() end
    local member = requireMember(id)

    table.remove(meta.seats, indexOf(meta.seats, id))
    save('seats', meta.seats)
    drop('member:' .. id)
    if isSelf then me = nil end
    log({ type = 'member.left', memberId = id, reason = isSelf and 'left' or 'removed' })
    if #meta.seats == 0 and room.destroyWhenEmpty then
      destroy()
      return { data = member.data }
    end

    if member.role == 'host' and meta.seats[1] then
      fetch({ 'member:' .. meta.seats[1] })
      makeHost(requireMember(meta.seats[1]))
    end
    for _, position in ipairs({ unpack(meta.burning or {}) }) do
      local message = messageAt(position)
      if message and message.burn.waiting[id] then
        stopWaiting(message, id)
        if message.burn.burned then saveMessage('message.updated', message) else rewrite(message) end
      end
    end
    freeUploads(function(upload) return upload.owner == id end)
    changeLeases(function(leases)
      for streamId, lease in pairs(leases) do
        if lease.memberId == id then leases[streamId] = nil end
      end
    end)
    return { data = member.data }
  `,
};

export const handOver: Script = {
  uses: [MEMBERS],
  body: /* lua */ `
    enterToWrite('member:' .. input.memberId)
    local heir = meta['member:' .. input.memberId]
    if call.retried and heir and heir.role == 'host' then return end
    requireHost()
    if requireMember(input.memberId) == me then return end
    me.role = 'member'
    saveMember('member.updated', me)
    makeHost(heir)
  `,
};

export const block: Script = {
  uses: [MEMBERS],
  body: /* lua */ `
    enterToWrite('member:' .. input.memberId)
    if input.memberId == me.id then refuse('not-yourself') end
    local index = indexOf(me.blocked, input.memberId)
    if input.blocked == (index ~= nil) then return end
    if index then
      table.remove(me.blocked, index)
    else
      requireMember(input.memberId)
      if #me.blocked >= RULES.maxBlocked then refuse('too-many-blocked') end
      me.blocked[#me.blocked + 1] = input.memberId
    end
    save('member:' .. me.id, me)
    announce({ type = 'blocked', memberIds = me.blocked, to = { me.id } })
  `,
};

export const markRead: Script = {
  uses: [MESSAGE_LIST, SEARCH],
  body: /* lua */ `
    enterToWrite('newestSeq')
    local seq = math.min(input.seq, meta.newestSeq or 0)
    if seq <= me.readSeq then return end
    me.readSeq, me.readCount = seq, math.max(me.readCount, countUpTo(seq))
    save('member:' .. me.id, me)
    log({ type = 'member.read', memberId = me.id, readSeq = seq })
  `,
};
