import { expect, test } from "vitest";
import { WebSocket } from "ws";
import { openRoomOfTwo } from "../support/api.ts";

/** The status with which a handshake is refused, or the protocol on which it is accepted. */
function handshake(roomUrl, protocols, headers) {
  const socket = new WebSocket(`${roomUrl.replace(/^http/, "ws")}/socket`, protocols, { headers });
  return new Promise((resolve) => {
    socket.on("error", () => {}).on("unexpected-response", (_, response) => resolve(response.statusCode));
    socket.on("open", () => resolve(socket.protocol || "open"));
  }).finally(() => socket.terminate());
}

export function socketTests(server) {
  test("sends are acknowledged and stored in the order sent, once for each nonce", async () => {
    const { ada } = await openRoomOfTwo(server.url);
    const socket = await ada.listen({ transport: "socket" });
    const texts = [..."abcdefgh"];
    for (const [ref, text] of [...texts, "a"].entries())
      socket.send({ type: "message.send", ref, text, nonce: text });
    await socket.next((frame) => frame.ref === texts.length);
    const acks = socket.ofType("ack");
    expect(acks.map(({ ref, message }) => `${ref}${message.text}`).join()).toBe("0a,1b,2c,3d,4e,5f,6g,7h,8a");
    expect(acks.at(-1).message).toEqual(acks[0].message);
    expect(await ada.texts()).toEqual(texts);
  });

  test("a bad frame gets an error, and the socket lives on", async () => {
    const { ada } = await openRoomOfTwo(server.url);
    const socket = await ada.listen({ transport: "socket" });
    const send = { type: "message.send" };
    for (const frame of [
      "{",
      "null",
      { ref: "a" },
      { ...send, ref: "b" },
      { ...send, ref: "c", text: "x".repeat(20_000) },
    ]) {
      socket.send(frame);
    }
    socket.send({ ...send, ref: "d", text: "Fine" });
    await socket.next("ack");
    expect(socket.ofType("error").map(({ ref = "-", error }) => `${ref} ${error.code}`)).toEqual([
      "- invalid-request",
      "- invalid-request",
      "a invalid-request",
      "b invalid-request",
      "c too-large",
    ]);
  });

  test("a handshake needs a token, and with a cookie it needs our own origin", async () => {
    const { room, ada } = await openRoomOfTwo(server.url);
    const cookie = `mayfly_${room.roomId}=${ada.token}`;
    expect(await handshake(room.url, [])).toBe(401);
    expect(await handshake(room.url, ["mayfly", "bearer.wrong"])).toBe(401);
    expect(await handshake(room.url, ["mayfly", `bearer.${ada.token}`])).toBe("mayfly");
    expect(await handshake(room.url, [], { cookie, origin: new URL(server.url).origin })).toBe("open");
    expect(await handshake(room.url, [], { cookie, origin: "https://elsewhere.example" })).toBe(403);
  });
}
