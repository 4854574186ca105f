export { type PrivateChatGateOptions, privateChatGate } from "./gate.ts";
export { privateChat } from "./plugin.ts";
export type { PrivateChatMessage } from "./wire.ts";
