import { fromBase64, toBase64 } from "../protocol/encoding.ts";
import { randomId } from "../protocol/identity.ts";
import { CHUNK_BYTES, SEALED_FILE_OVERHEAD } from "../protocol/limits.ts";
import type { Upload } from "../protocol/model.ts";
import { type Caller, perform } from "./service.ts";
import { Sizes } from "./sizes.ts";

export async function startUpload(caller: Caller, size: number): Promise<Upload> {
  const { maxFileBytes } = caller.service.limits;
  const sizes = new Sizes();
  sizes.bytes("size", size, maxFileBytes, maxFileBytes + SEALED_FILE_OVERHEAD);
  const fileId = randomId(16);
  await perform(caller, "startUpload", { fileId, size }, sizes);
  return { id: fileId, chunkBytes: CHUNK_BYTES, chunks: Math.ceil(size / CHUNK_BYTES) };
}

export async function putChunk(
  caller: Caller,
  fileId: string,
  index: number,
  chunk: Uint8Array,
): Promise<void> {
  await perform(caller, "putChunk", { fileId, index, bytes: chunk.length, base64: toBase64(chunk) });
}

export async function readChunk(
  caller: Caller,
  fileId: string,
  index: number,
): Promise<{ chunk: Uint8Array<ArrayBuffer>; fileSize: number }> {
  const { base64, size } = (await perform(caller, "readChunk", { fileId, index })).result;
  return { chunk: fromBase64(base64), fileSize: size };
}

/** Reads the first chunk at once, so that a refusal comes before any byte, and each other when it is wanted. */
export async function readFile(caller: Caller, fileId: string): Promise<ReadableStream<Uint8Array>> {
  const { chunk, fileSize } = await readChunk(caller, fileId, 0);
  let next = 1;
  return new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(chunk),
    async pull(controller) {
      if (next * CHUNK_BYTES >= fileSize) controller.close();
      else controller.enqueue((await readChunk(caller, fileId, next++)).chunk);
    },
  });
}
