import { MayflyError } from "../protocol/errors.ts";
import { invalid } from "../protocol/requests.ts";

/** Reads a body, and stops as soon as it is over `limit` bytes. */
export async function readBytes(request: Request, limit: number): Promise<Uint8Array> {
  const tooLarge = (): MayflyError => new MayflyError("too-large", `A body holds ${limit} bytes. Send less.`);
  if (Number(request.headers.get("content-length")) > limit) throw tooLarge();

  const reader = request.body?.getReader();
  const chunks: Uint8Array[] = [];
  let length = 0;
  while (reader) {
    const { value } = await reader.read().catch(() => {
      throw invalid("The body was cut short. Send it again.");
    });
    if (!value) break;
    length += value.length;
    // Not cancelled: on Node that would close the connection before the answer is out.
    if (length > limit) throw tooLarge();
    chunks.push(value);
  }

  const bytes = new Uint8Array(length);
  chunks.reduce((offset, chunk) => {
    bytes.set(chunk, offset);
    return offset + chunk.length;
  }, 0);
  return bytes;
}

/** Reads JSON whatever the content type says, as `curl -d` gives none. An empty body is `{}`. */
export async function readJson(request: Request, limit: number): Promise<unknown> {
  const bytes = await readBytes(request, limit);
  let text: string;
  try {
    text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw invalid("The body must be UTF-8. Save it in that encoding.");
  }
  try {
    return text.trim() ? JSON.parse(text) : {};
  } catch {
    throw invalid("The body must be JSON.");
  }
}
