import type { Member } from "../../protocol/model.ts";
import type { MemberRecord } from "../records.ts";
import { freeUploads } from "./files.ts";
import { countUpTo, newestSeq } from "./message-list.ts";
import { saveMessage, stopWaiting } from "./messages.ts";
import { type Handlers, refuse, type Step } from "./step.ts";
import { changeLeases } from "./streams.ts";

function publicPart({ id, name, role, muted, joinedAt, readSeq }: MemberRecord): Member {
  return { id, name, role, muted, joinedAt, readSeq };
}

function requireMember(step: Step, id: string): MemberRecord {
  return step.room.members.get(id) ?? refuse("member-not-found");
}

function saveMember(step: Step, member: MemberRecord, change: Partial<MemberRecord>): void {
  step.log({ type: "member.updated", member: publicPart(step.changeMember(member, change)) });
}

export const members: Handlers<"join" | "updateMember" | "removeMember" | "handOver" | "block" | "markRead"> =
  {
    join(step, { seat, name, data, proofHash, invite, protocol }) {
      const { room, isServer } = step;
      const { record } = room;
      if (protocol && protocol !== record.protocol) refuse("room-not-found");
      const again = room.members.get(seat.id);
      const seated = step.seat ?? (again?.tokenHash === seat.hash ? again : undefined);
      const mustProve = record.proofHash && !isServer && (proofHash || !seated);
      if (mustProve && proofHash !== record.proofHash) refuse("wrong-proof");
      if (seated) return { member: seated, room: record, created: false };

      step.checkSealing();
      const invited = invite && room.invites.get(invite.id)?.hash === invite.hash;
      if (!isServer && record.locked) refuse("locked");
      if (!isServer && !invited && (invite || (record.inviteOnly && room.everJoined)))
        refuse("invite-needed");
      if (room.members.size >= record.capacity || again) refuse("room-full");

      if (invited) room.invites.delete(invite.id);
      const hiddenCount = record.hideHistory ? room.messages.last : 0;
      const member: MemberRecord = {
        id: seat.id,
        tokenHash: seat.hash,
        name,
        data,
        role: room.members.size === 0 ? "host" : "member",
        muted: false,
        blocked: [],
        joinedAt: step.now,
        joinedSeq: room.log.last + 1,
        hiddenCount,
        readSeq: 0,
        readCount: hiddenCount,
      };
      room.members.set(member.id, member);
      room.everJoined = true;
      step.log({ type: "member.joined", member: publicPart(member) });
      return { member, room: record, created: true };
    },

    updateMember(step, input) {
      step.enterToWrite();
      const isSelf = step.seat?.id === input.memberId;
      if (input.name && step.seat && !isSelf) refuse("not-yours");
      if (input.name && step.seat?.muted) refuse("muted");
      if (input.muted !== undefined) {
        step.requireHost();
        if (isSelf) refuse("not-yourself");
      }
      const member = requireMember(step, input.memberId);
      const { name = member.name, muted = member.muted } = input;
      if (name !== member.name || muted !== member.muted) saveMember(step, member, { name, muted });
      return { member: publicPart({ ...member, name, muted }) };
    },

    removeMember(step, { memberId }) {
      step.enter();
      const { room } = step;
      const isSelf = step.seat?.id === memberId;
      if (!isSelf) step.requireHost();
      const { role, data } = requireMember(step, memberId);

      room.members.delete(memberId);
      step.log({ type: "member.left", memberId, reason: isSelf ? "left" : "removed" });
      const [longestPresent] = room.members.values();
      if (!longestPresent && room.record.destroyWhenEmpty) {
        step.destroy();
        return { data };
      }

      if (role === "host" && longestPresent) saveMember(step, longestPresent, { role: "host", muted: false });
      for (const position of [...room.burning]) {
        const message = room.messages.at(position);
        if (!message?.burn?.waiting[memberId]) continue;
        const changed = stopWaiting(step, message, message.burn, memberId);
        if (changed.burn?.burned) saveMessage(step, "message.updated", changed);
        else room.messages.set(position, changed);
      }
      freeUploads(step, (upload) => upload.owner === memberId);
      changeLeases(step, (leases) => {
        for (const [streamId, lease] of leases) if (lease.memberId === memberId) leases.delete(streamId);
      });
      return { data };
    },

    handOver(step, { memberId }) {
      step.enterToWrite();
      step.requireHost();
      const heir = requireMember(step, memberId);
      if (heir === step.me) return {};
      saveMember(step, step.me, { role: "member" });
      saveMember(step, heir, { role: "host", muted: false });
      return {};
    },

    block(step, { memberId, blocked }) {
      step.enterToWrite();
      const { me } = step;
      if (memberId === me.id) refuse("not-yourself");
      if (blocked === me.blocked.includes(memberId)) return {};
      if (blocked) requireMember(step, memberId);
      if (blocked && me.blocked.length >= step.rules.maxBlocked) refuse("too-many-blocked");
      const memberIds = blocked ? [...me.blocked, memberId] : me.blocked.filter((id) => id !== memberId);
      step.changeMember(me, { blocked: memberIds });
      step.announce({ type: "blocked", memberIds, to: [me.id] });
      return {};
    },

    markRead(step, { seq }) {
      step.enterToWrite();
      const { me, room } = step;
      const readSeq = Math.min(seq, newestSeq(room));
      if (readSeq <= me.readSeq) return {};
      step.changeMember(me, { readSeq, readCount: Math.max(me.readCount, countUpTo(room, readSeq)) });
      step.log({ type: "member.read", memberId: me.id, readSeq });
      return {};
    },
  };
