export { toNodeListener } from "./listener.ts";
export { type RunningServer, serve } from "./serve.ts";
export { attachWebSockets } from "./web-sockets.ts";
