import { createHash } from "node:crypto";

const FLAG = "allow-key-locking";
const sha1 = (source: string) => createHash("sha1").update(source).digest("hex");

/**
 * Upstash accepts a script flag that stock Redis rejects. Removing it changes the script's SHA-1, so this
 * also translates between the hash that the client knows and the one that Redis knows.
 */
export class KeyLockingScripts {
  readonly #redisHashes = new Map<string, string>();

  /** The source to hand to Redis. */
  source(original: string): string {
    const stripped = original.replace(/^#!lua flags=(\S+)/, (line, list: string) => {
      const flags = list.split(",").filter((flag) => flag !== FLAG);
      if (flags.join() === list) return line;
      return flags.length > 0 ? `#!lua flags=${flags.join()}` : "#!lua";
    });
    if (stripped !== original) this.#redisHashes.set(sha1(original), sha1(stripped));
    return stripped;
  }

  redisHash(clientHash: string): string {
    return this.#redisHashes.get(clientHash) ?? clientHash;
  }

  clientHash(original: string): string {
    return sha1(original);
  }
}
