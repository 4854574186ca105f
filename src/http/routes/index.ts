import { Health } from "../../protocol/responses.ts";
import { type Route, route } from "../route.ts";
import { adminRoutes } from "./admin.ts";
import { fileRoutes } from "./files.ts";
import { liveRoutes } from "./live.ts";
import { memberRoutes } from "./members.ts";
import { messageRoutes } from "./messages.ts";
import { roomRoutes } from "./rooms.ts";

const health = route({
  name: "health",
  method: "GET",
  path: "/healthz",
  summary: "Check that the store answers.",
  access: "anyone",
  answer: Health,
  async handle({ caller }) {
    await caller.service.store.ping();
    return { status: "ok" as const };
  },
});

export const ROUTES: Route[] = [
  ...roomRoutes,
  ...memberRoutes,
  ...messageRoutes,
  ...fileRoutes,
  ...liveRoutes,
  ...adminRoutes,
  health,
];
