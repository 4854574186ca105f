import type { Availability } from "../../protocol/model.ts";
import type { Lease } from "../records.ts";
import { freeLapsedUploads } from "./files.ts";
import type { MemoryRoom } from "./memory-room.ts";
import { type Handlers, refuse, type Step } from "./step.ts";

const RANK = { away: 1, online: 2, busy: 3 };

export function statuses({ leases }: MemoryRoom, since: number): Record<string, Availability> {
  const byMember: Record<string, Availability> = {};
  for (const { memberId, status, expiresAt } of leases.values()) {
    const best = byMember[memberId];
    if (expiresAt > since && (!best || RANK[status] > RANK[best])) byMember[memberId] = status;
  }
  return byMember;
}

/** Drops lapsed leases, applies the change, and announces whoever now shows differently. */
export function changeLeases(step: Step, change: (leases: Map<string, Lease>) => void): void {
  const { room, now } = step;
  const before = statuses(room, 0);
  for (const [streamId, lease] of room.leases) if (lease.expiresAt <= now) room.leases.delete(streamId);
  change(room.leases);
  const after = statuses(room, now);
  const moved = Object.keys({ ...before, ...after }).filter((id) => before[id] !== after[id]);
  for (const memberId of moved.sort()) {
    step.announce({ type: "presence", memberId, status: after[memberId] ?? "offline" });
  }
}

export const streams: Handlers<"openStream" | "syncStreams" | "closeStream" | "setPresence"> = {
  openStream(step, { streamId, status }) {
    step.enter();
    const { me, room, rules, now } = step;
    const open = [...room.leases].filter(
      ([id, lease]) => lease.memberId === me.id && lease.expiresAt > now && id !== streamId,
    );
    if (rules.rates && open.length >= rules.maxStreams) refuse("too-many-streams");
    changeLeases(step, (leases) =>
      leases.set(streamId, { memberId: me.id, status, expiresAt: now + rules.leaseMs }),
    );
    return { me, room: room.record, lastSeq: room.log.last };
  },

  syncStreams(step, { streamIds }) {
    step.enter();
    const { room, rules, now } = step;
    freeLapsedUploads(step);
    const lost: string[] = [];
    changeLeases(step, (leases) => {
      for (const streamId of streamIds) {
        const lease = leases.get(streamId);
        if (lease) leases.set(streamId, { ...lease, expiresAt: now + rules.leaseMs });
        else lost.push(streamId);
      }
    });
    return { lastSeq: room.log.last, expiresAt: room.record.expiresAt, presence: statuses(room, now), lost };
  },

  closeStream(step, { streamId }) {
    step.enter();
    changeLeases(step, (leases) => leases.delete(streamId));
    return {};
  },

  setPresence(step, { status, streamId }) {
    step.enterToWrite();
    changeLeases(step, (leases) => {
      for (const [id, lease] of leases) {
        if (lease.memberId === step.me.id && (streamId ?? id) === id) leases.set(id, { ...lease, status });
      }
    });
    return {};
  },
};
