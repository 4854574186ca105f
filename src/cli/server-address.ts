import type { CreateRoomOptions } from "../client/index.ts";
import { misuse } from "./failure.ts";

export const DEFAULT_SERVER = "http://127.0.0.1:3000";

export type Target = Pick<CreateRoomOptions, "server" | "createToken">;

/** The server to make a room on: the one given, else `MAYFLY_SERVER`, else that of `mayfly serve`. */
export function chooseServer(given?: string): Target {
  const { MAYFLY_SERVER, MAYFLY_CREATE_TOKEN } = process.env;
  const address = (given ?? (MAYFLY_SERVER || DEFAULT_SERVER)).trim();
  const url = /^https?:\/\//i.test(address) && URL.canParse(address) ? new URL(address) : undefined;
  if (!url || url.username || url.password) {
    throw misuse("The server must be an address such as https://chat.example.com, with https:// or http://.");
  }
  return {
    server: url.origin + url.pathname.replace(/\/+$/, ""),
    createToken: MAYFLY_CREATE_TOKEN?.trim() || undefined,
  };
}
