import type { Operation } from "../../operations.ts";
import type { Rules } from "../../rules.ts";
import * as files from "./files.ts";
import { ARGUMENTS, CLOSING, OPENING } from "./frame.ts";
import * as history from "./history.ts";
import * as invites from "./invites.ts";
import * as members from "./members.ts";
import * as messages from "./messages.ts";
import { shortcut } from "./plain-send.ts";
import * as rooms from "./rooms.ts";
import type { Script } from "./shared.ts";
import * as signals from "./signals.ts";
import * as streams from "./streams.ts";

export type ScriptName = Operation | "plainSend" | "limitAddress" | "recall";

const SCRIPTS: Record<ScriptName, Script> = {
  ...rooms,
  ...members,
  ...invites,
  ...messages,
  ...history,
  ...files,
  ...signals,
  ...streams,
  plainSend: messages.send,
};

export interface Dialect {
  /** Redis Cluster, where a room's events stay on its shard. */
  sharded?: boolean;
  /** Upstash's flag that locks only the declared keys instead of the whole database. */
  keyLocking?: boolean;
}

function luaTable(table: object): string {
  const fields = Object.entries(table).filter(([, value]) => value !== undefined);
  return `{ ${fields.map(([key, value]) => `${key} = ${typeof value === "object" ? luaTable(value) : value}`).join(", ")} }`;
}

/** The rules are written into the script, so that no call has to carry them. */
export function scriptSource(name: ScriptName, rules: Rules, { sharded, keyLocking }: Dialect): string {
  const { uses = [], body } = SCRIPTS[name];
  const publish = sharded ? "SPUBLISH" : "PUBLISH";
  return [
    keyLocking ? "#!lua flags=allow-key-locking" : `-- ${name}`,
    name === "plainSend" ? shortcut(rules, publish) : ARGUMENTS,
    `local RULES, PUBLISH = ${luaTable(rules)}, '${publish}'`,
    OPENING,
    ...uses,
    `local function run()${body}end`,
    CLOSING,
  ].join("\n");
}
