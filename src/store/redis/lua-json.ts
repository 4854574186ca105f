/**
 * JSON that survives Lua's cjson, which has two gaps. It refuses half a surrogate pair, so those travel
 * behind the noncharacter U+FFFF. And it cannot tell an empty list from an empty object.
 */

const UNSAFE = /\\\\|\\u(d[89a-f]..)|\uFFFF/g;
const ESCAPED = /\uFFFF(!|d...)/g;
const EMPTY_LIST = /"(blocked|events|invites|lost|memberIds|members|messages|to)":\{\}/g;

export function toLua(value: unknown): string {
  return JSON.stringify(value).replace(UNSAFE, (match, half?: string) =>
    match === "\\\\" ? match : `\uFFFF${half ?? "!"}`,
  );
}

export function fromLua<T>(json: string): T {
  const restored = json.replace(ESCAPED, (_, half: string) => (half === "!" ? "\uFFFF" : `\\u${half}`));
  return JSON.parse(restored.replace(EMPTY_LIST, '"$1":[]'));
}
