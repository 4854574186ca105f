import { expect, test } from "vitest";
import { openRoom, openRoomOfTwo, outcomeOf, request } from "../support/api.ts";

export function memberTests(server) {
  test("50 joins at once on two seats admit exactly 2", async () => {
    const room = await openRoom(server.url);
    const answers = await Promise.all(Array.from({ length: 50 }, () => room.tryJoin()));
    expect(answers.map(outcomeOf).sort()).toEqual(["201", "201", ...Array(48).fill("409 room-full")]);
    expect(answers.flatMap(({ body }) => body.member?.role ?? []).sort()).toEqual(["host", "member"]);
  });

  test("joining sets a cookie for that room alone, which outlasts any extension", async () => {
    const room = await openRoom(server.url);
    const { body, headers } = await room.tryJoin();
    const [cookie, ...attributes] = headers.get("set-cookie").split("; ");
    expect(cookie).toBe(`mayfly_${room.roomId}=${body.token}`);
    expect(attributes).toEqual(
      expect.arrayContaining(["HttpOnly", "SameSite=Lax", `Path=/api/rooms/${room.roomId}`]),
    );
    expect(Number(/Max-Age=(\d+)/.exec(attributes.join())[1])).toBeGreaterThanOrEqual(86_400);
    expect((await request("GET", room.url, { headers: { cookie } })).body.you.id).toBe(body.member.id);
  });

  test("a member who joins again keeps the seat, even in a full room", async () => {
    const { room, ada } = await openRoomOfTwo(server.url, { capacity: 2 });
    const ways = [
      [{}, { authorization: `Bearer ${ada.token}` }],
      [{}, { cookie: `mayfly_${room.roomId}=${ada.token}` }],
      [{ token: ada.token }],
    ];
    for (const way of ways) {
      expect(await room.tryJoin(...way)).toMatchObject({
        status: 200,
        body: { token: ada.token, member: ada.member },
      });
    }
  });

  test("a token of the caller's own making takes one seat, and must be long", async () => {
    const room = await openRoom(server.url);
    const token = "0123456789abcdef".repeat(2);
    const answers = await Promise.all([1, 2, 3].map(() => room.tryJoin({ token })));
    expect(answers.map(outcomeOf).sort()).toEqual(["200", "200", "201"]);
    expect(outcomeOf(await room.tryJoin({ token: "short" }))).toBe("400 invalid-request");
  });

  test("a wrong or missing proof takes no seat", async () => {
    const room = await openRoom(server.url, { proof: "right" });
    expect(outcomeOf(await room.tryJoin())).toBe("403 forbidden proof");
    expect(outcomeOf(await room.tryJoin({ proof: "wrong" }))).toBe("403 forbidden proof");
    const ada = await room.join("Ada", { proof: "right" });
    expect(await ada.outcome("POST", "/members", { proof: "wrong" })).toBe("403 forbidden proof");
    const overview = await ada.overview();
    expect(overview.members).toHaveLength(1);
    expect(JSON.stringify(overview).replaceAll(room.roomId, "")).not.toMatch(/hash|[0-9a-f]{64}/i);
  });

  test("a name has at most 100 characters, of any width", async () => {
    const room = await openRoom(server.url);
    expect(outcomeOf(await room.tryJoin({ name: "x".repeat(101) }))).toBe("400 invalid-request");
    expect(outcomeOf(await room.tryJoin({ name: "" }))).toBe("400 invalid-request");
    expect((await room.join("🦋".repeat(100))).member.name).toBe("🦋".repeat(100));
  });

  test("leaving frees the seat, and old messages keep their author", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url, { capacity: 2 });
    await bo.ok("PATCH", `/members/${bo.id}`, { name: "Bodil" });
    await bo.send("Bye");
    await bo.ok("DELETE", `/members/${bo.id}`);
    expect(await bo.outcome("GET")).toBe("401 unauthorized");
    await room.join("Cy");
    expect((await ada.overview()).members.map(({ name }) => name)).toEqual(["Ada", "Cy"]);
    expect((await ada.page()).messages).toMatchObject([
      { senderId: bo.id, senderName: "Bodil", text: "Bye" },
    ]);
  });

  test("the read cursor gives an unread count and never moves back", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const sent = [await ada.send("1"), await ada.send("2"), await ada.send("3")];
    const unread = async (who) => (await who.overview()).you.unread;
    expect([await unread(ada), await unread(bo)]).toEqual([0, 3]);
    await bo.ok("PUT", "/read", { seq: sent[1].seq });
    await bo.ok("PUT", "/read", { seq: sent[0].seq });
    expect(await unread(bo)).toBe(1);
    expect((await ada.overview()).members[1].readSeq).toBe(sent[1].seq);
    await bo.ok("PUT", "/read", { seq: 1_000_000 });
    await ada.send("4");
    expect(await unread(bo)).toBe(1);
  });

  test("a block hides a member's messages from the blocker alone, until it is lifted", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url);
    const cy = await room.join("Cy");
    const message = await bo.send("Rude");
    await bo.ok("PUT", `/pins/${message.id}`);
    await ada.ok("PUT", `/blocks/${bo.id}`);
    for (const path of ["/messages", "/pins", `/messages/${message.id}`, `/messages/${message.id}/thread`]) {
      expect(JSON.stringify(await ada.ok("GET", path))).toMatch(/^(?!.*Rude).*"blocked":true/);
    }
    expect(await cy.texts()).toEqual(["Rude"]);
    expect((await ada.overview()).you.blocked).toEqual([bo.id]);
    expect((await bo.overview()).members[0]).not.toHaveProperty("blocked");
    await ada.ok("DELETE", `/blocks/${bo.id}`);
    expect(await ada.texts()).toEqual(["Rude"]);
    expect(await ada.outcome("PUT", `/blocks/${ada.id}`)).toBe("400 invalid-request");
    expect(await ada.outcome("PUT", "/blocks/nobody")).toBe("404 member-not-found");
  });

  test("with history hidden, a member can reach nothing from before they joined", async () => {
    const { room, ada } = await openRoomOfTwo(server.url, { hideHistory: true });
    const fileId = await ada.upload(Buffer.from("early file"));
    const early = await ada.send("Early", { files: [{ id: fileId, name: "a" }] });
    await ada.ok("PUT", `/pins/${early.id}`);
    const cy = await room.join("Cy");
    const late = await ada.send("Late", { replyTo: early.id });
    for (const query of ["", "after=0", `around=${early.seq}`])
      expect(await cy.texts(query)).toEqual(["Late"]);
    expect(await cy.page(`before=${late.seq}`)).toMatchObject({ messages: [], hasMore: false });
    expect((await cy.ok("GET", `/messages/${late.id}/thread`)).messages).toMatchObject([{ text: "Late" }]);
    expect(await cy.ok("GET", "/pins")).toEqual({ messages: [] });
    expect(await cy.outcome("GET", `/messages/${early.id}`)).toBe("404 message-not-found");
    expect(await cy.outcome("PUT", `/messages/${early.id}/reactions`, { reactions: ["x"] })).toBe(
      "404 message-not-found",
    );
    expect(await cy.outcome("GET", `/files/${fileId}`)).toBe("404 file-not-found");
    expect((await cy.overview()).you.unread).toBe(1);
  });
}
