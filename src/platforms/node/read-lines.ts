/** The input is not text that can be read. The message names the line and the cause, never the content. */
export class UndecodableError extends Error {
  override readonly name = "UndecodableError";
}

type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** A carriage return at the very end may be half of a CRLF. */
const LINE_END = /\r*\n|\r(?!\r*$)/;

/** By the byte-order mark, or else by the zero byte that UTF-16 puts beside each ASCII character. */
function encodingOf(start: Uint8Array): string {
  if (start[0] === 0xff && start[1] === 0xfe) return "utf-16le";
  if (start[0] === 0xfe && start[1] === 0xff) return "utf-16be";
  const zerosAt = (parity: number): number =>
    start.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const lean = (zerosAt(1) - zerosAt(0)) / start.length;
  if (Math.abs(lean) < 0.3) return "utf-8";
  return lean > 0 ? "utf-16le" : "utf-16be";
}

/** Decodes leniently, so that a bad line can be found, and notes whether it had to. */
class Decoder {
  replacedBytes = false;
  readonly #lenient: TextDecoder;
  readonly #strict: TextDecoder;

  constructor(encoding: string) {
    this.#lenient = new TextDecoder(encoding);
    this.#strict = new TextDecoder(encoding, { fatal: true });
  }

  decode(bytes: Uint8Array, stream: boolean): string {
    try {
      this.#strict.decode(bytes, { stream });
    } catch {
      this.replacedBytes = true;
    }
    return this.#lenient.decode(bytes, { stream });
  }
}

/**
 * Yields the lines of text as editors and shells save it: UTF-8 or UTF-16, with a byte-order mark or
 * without, and with any line ending. Lines that match `ignored` need not be decodable.
 */
export async function* readLines(chunks: Chunks, source: string, ignored?: RegExp): AsyncGenerator<string> {
  let decoder: Decoder | undefined;
  let held = Buffer.alloc(0);
  let unfinished = "";
  let number = 0;

  function checked(line: string): string {
    const place = `Line ${++number} of ${source}`;
    if (line.includes("\0")) {
      throw new UndecodableError(
        `${place} has a zero byte: it is binary, UTF-32 or partly UTF-16. Use UTF-8.`,
      );
    }
    if (decoder?.replacedBytes && line.includes("\uFFFD") && !ignored?.test(line)) {
      throw new UndecodableError(
        `${place} is neither UTF-8 nor UTF-16, perhaps a code page such as Windows-1252. Convert it to UTF-8.`,
      );
    }
    // Files that were joined together each bring their own mark.
    return line.replace(/^\uFEFF+/, "");
  }

  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    if (!decoder && held.length < 2) continue;
    decoder ??= new Decoder(encodingOf(held));
    const lines = (unfinished + decoder.decode(held, true)).split(LINE_END);
    held = Buffer.alloc(0);
    unfinished = lines.pop() ?? "";
    for (const line of lines) yield checked(line);
  }
  decoder ??= new Decoder("utf-8");
  const last = unfinished + decoder.decode(held, false);
  if (last) yield checked(last.replace(/\r+$/, ""));
}
