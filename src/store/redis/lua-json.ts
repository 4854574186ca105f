/**
 * JSON that survives Lua's cjson, which has two gaps. It refuses half a surrogate pair, so those travel
 * behind the noncharacter U+FFFF. And it cannot tell an empty list from an empty object.
 */
import { isVerbatim } from "../../protocol/encoding.ts";

const UNSAFE = /\\\\|\\u(d[89a-f]..)|\uFFFF/g;
const ESCAPED = /\uFFFF(!|d...)/g;
const EMPTY_LIST = /"(blocked|events|invites|lost|memberIds|members|messages|to)":\{\}/g;

export function toLua(value: unknown): string {
  if (isVerbatim(value)) return `"${value}"`;
  return JSON.stringify(value).replace(UNSAFE, (match, half?: string) =>
    match === "\\\\" ? match : `\uFFFF${half ?? "!"}`,
  );
}

export function fromLua<T>(json: string): T {
  return JSON.parse(restoreHalves(json).replace(EMPTY_LIST, '"$1":[]'));
}

export function restoreHalves(json: string): string {
  if (!json.includes("\uFFFF")) return json;
  return json.replace(ESCAPED, (_, half: string) => (half === "!" ? "\uFFFF" : `\\u${half}`));
}
