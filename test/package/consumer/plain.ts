// A user's code that needs no optional peer. It must type-check, and each expected error must be one.
import { createServer } from "node:http";
import { createMayfly, type Message } from "mayfly-chat";
import { createRoom, joinRoom } from "mayfly-chat/client";
import "mayfly-chat/countdown";
import { attachWebSockets, toNodeListener } from "mayfly-chat/node";

const mayfly = createMayfly<{ userId: number }>({
  onBeforeJoin: async ({ request }) => request.headers.has("cookie") && { data: { userId: 7 } },
  onBeforeMessage({ member, text }) {
    if (member.data?.userId === 7) return { removeSender: true };
    if (text.includes("darn")) return { text: "****" };
  },
  onEvent: ({ event }) => event.type === "message.created" && event.message.text,
});
attachWebSockets(createServer(toNodeListener(mayfly)), mayfly);

const { roomId } = await mayfly.rooms.create({ ttlSeconds: 60 });
export const message: Message = await mayfly.rooms.post(roomId, { text: "Hello", bot: "Helper" });
// @ts-expect-error: the data has its type
await mayfly.rooms.admit(roomId, { data: { userId: "7" } });
// @ts-expect-error: so have the options
await mayfly.rooms.create({ ttlSeconds: "60" });

const room = await joinRoom((await createRoom({ server: "http://localhost:3000" })).link);
export const seconds: number | undefined = document.createElement("mayfly-countdown").secondsLeft;
// @ts-expect-error: there is no such event
room.on("message.sent", () => {});
