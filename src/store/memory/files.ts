import type { UploadRecord } from "../records.ts";
import { type Handlers, refuse, type Step } from "./step.ts";

export function chunkCount({ rules }: Step, size: number): number {
  return Math.ceil(size / rules.chunkBytes);
}

export function freeFile({ room }: Step, fileId: string, size: number): void {
  room.files.delete(fileId);
  room.chunks.delete(fileId);
  room.bytes -= size;
}

export function freeUploads(step: Step, shouldGo: (upload: UploadRecord, fileId: string) => boolean): void {
  for (const [fileId, upload] of step.room.uploads) {
    if (!shouldGo(upload, fileId)) continue;
    freeFile(step, fileId, upload.size);
    step.room.uploads.delete(fileId);
  }
}

export function freeLapsedUploads(step: Step): void {
  freeUploads(step, (upload) => upload.expiresAt <= step.now);
}

/** The last check of an operation, since it frees lapsed uploads. They never count against anyone. */
export function reserve(step: Step, bytes: number): void {
  const { room, rules, now } = step;
  let inUse = room.bytes;
  for (const { size, expiresAt } of room.uploads.values()) if (expiresAt <= now) inUse -= size;
  if (bytes > 0 && inUse + bytes > rules.maxRoomBytes) refuse("room-too-large");
  freeLapsedUploads(step);
  room.bytes += bytes;
}

function ownUploads({ room, me, now }: Step): [string, UploadRecord][] {
  return [...room.uploads].filter(([, upload]) => upload.owner === me.id && upload.expiresAt > now);
}

export function requireUpload(step: Step, fileId: string): UploadRecord {
  return ownUploads(step).find(([id]) => id === fileId)?.[1] ?? refuse("file-not-found");
}

export const files: Handlers<"startUpload" | "putChunk" | "cancelUpload" | "readChunk"> = {
  startUpload(step, { fileId, size }) {
    step.enterToSpeak();
    const { room, rules } = step;
    if (room.uploads.has(fileId)) return {};
    if (ownUploads(step).length >= rules.maxUploads) refuse("too-many-uploads");
    reserve(step, size);
    room.uploads.set(fileId, { owner: step.me.id, size, expiresAt: step.now + rules.uploadMs, received: {} });
    return {};
  },

  putChunk(step, { fileId, index, bytes, base64 }) {
    step.enterToSpeak();
    const { room, rules } = step;
    const upload = requireUpload(step, fileId);
    const expected = Math.min(rules.chunkBytes, upload.size - index * rules.chunkBytes);
    if (expected <= 0 || bytes !== expected) refuse("wrong-chunk");
    const chunks = room.chunks.get(fileId) ?? [];
    chunks[index] = base64;
    room.chunks.set(fileId, chunks);
    room.uploads.set(fileId, { ...upload, received: { ...upload.received, [`c${index}`]: true } });
    for (const [id, own] of ownUploads(step))
      room.uploads.set(id, { ...own, expiresAt: step.now + rules.uploadMs });
    return {};
  },

  cancelUpload(step, { fileId }) {
    step.enterToWrite();
    freeUploads(step, (upload, id) => id === fileId && upload.owner === step.me.id);
    return {};
  },

  readChunk(step, { fileId, index }) {
    step.enter();
    const file = step.room.files.get(fileId);
    if (!file || file.position <= (step.seat?.hiddenCount ?? 0)) refuse("file-not-found");
    const base64 = step.room.chunks.get(fileId)?.[index];
    if (!base64 && (file.size > 0 || index > 0)) refuse("file-not-found");
    return { size: file.size, base64: base64 ?? "" };
  },
};
