import { expect, test } from "vitest";
import { openRoom, openRoomOfTwo } from "../support/api.ts";

export function messageFeatureTests(server) {
  test("a thread holds replies to replies, and is paged", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const root = await ada.send("root");
    const first = await bo.send("first", { replyTo: root.id });
    const aside = await ada.send("aside");
    const second = await ada.send("second", { replyTo: first.id });
    await bo.send("third", { replyTo: root.id });
    expect(second).toMatchObject({ replyTo: first.id, threadId: root.id });
    const thread = async (id, query = "") => {
      const { messages, hasMore } = await bo.ok("GET", `/messages/${id}/thread?${query}`);
      return [messages.map(({ text }) => text).join(" "), hasMore];
    };
    expect(await thread(first.id)).toEqual(["root first second third", false]);
    expect(await thread(root.id, "limit=2")).toEqual(["second third", true]);
    expect(await thread(root.id, `limit=2&before=${second.seq}`)).toEqual(["root first", false]);
    expect(await thread(aside.id)).toEqual(["aside", false]);
    expect(await bo.outcome("GET", `/messages/${root.id}/thread?before=${aside.seq}`)).toBe(
      "400 invalid-request",
    );
    expect(await bo.outcome("POST", "/messages", { text: "x", replyTo: "nothing" })).toBe(
      "404 message-not-found",
    );
  });

  test("each member replaces only their own reactions", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const { id } = await ada.send("Hi");
    const react = async (who, reactions) =>
      (await who.ok("PUT", `/messages/${id}/reactions`, { reactions })).message;
    await react(ada, ["👍", "🎉", "👍"]);
    expect((await react(bo, ["1"])).reactions).toEqual({ [ada.id]: ["👍", "🎉"], [bo.id]: ["1"] });
    expect((await react(ada, [])).reactions).toEqual({ [bo.id]: ["1"] });
    expect(await react(bo, [])).not.toHaveProperty("reactions");
  });

  test("a pin goes when it is removed, or with its message", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const sent = [await ada.send("a"), await ada.send("b"), await ada.send("c")];
    for (const { id } of [...sent, sent[0]]) await bo.ok("PUT", `/pins/${id}`);
    await bo.ok("DELETE", `/pins/${sent[0].id}`);
    await ada.ok("DELETE", `/messages/${sent[1].id}`);
    expect((await ada.ok("GET", "/pins")).messages).toEqual([{ ...sent[2], pinned: true }]);
  });

  test("a message that burns opens once for each other member, and then for nobody", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url);
    const cy = await room.join("Cy");
    const sent = await ada.send("Secret", { burn: true, metadata: "Secret too" });
    const open = `/messages/${sent.id}/open`;
    const elsewhere = [
      sent,
      await bo.page(),
      await bo.ok("PUT", `/pins/${sent.id}`),
      await bo.ok("GET", "/pins"),
      await bo.ok("PUT", `/messages/${sent.id}/reactions`, { reactions: ["?"] }),
      await bo.ok("GET", `/messages/${sent.id}/thread`),
    ];
    expect(JSON.stringify(elsewhere)).not.toContain("Secret");
    expect(await ada.outcome("POST", open)).toBe("403 forbidden not-yours");
    expect(await ada.outcome("PATCH", `/messages/${sent.id}`, { text: "x" })).toBe("400 invalid-request");

    const opened = { text: "Secret", metadata: "Secret too", burn: { openedBy: [bo.id], burned: false } };
    expect((await bo.ok("POST", open, { nonce: "n" })).message).toMatchObject(opened);
    expect((await bo.ok("POST", open, { nonce: "n" })).message).toMatchObject(opened);
    expect(await bo.outcome("POST", open)).toBe("410 message-burned");
    const racing = await Promise.all([1, 2, 3].map(() => cy.outcome("POST", open)));
    expect(racing.sort()).toEqual(["200", "410 message-burned", "410 message-burned"]);
    expect(await (await room.join("Di")).outcome("POST", open)).toBe("410 message-burned");
  });

  test("a message burns when the last member who had not opened it leaves", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const { id } = await ada.send("Secret", { burn: true });
    await bo.ok("DELETE", `/members/${bo.id}`);
    expect((await ada.ok("GET", `/messages/${id}`)).message.burn).toEqual({ openedBy: [], burned: true });
  });

  test("a message that burns in an empty room waits for the first guest", async () => {
    const room = await openRoom(server.url);
    const { id } = await (await room.join("Ada")).send("Secret", { burn: true });
    const { message } = await (await room.join("Bo")).ok("POST", `/messages/${id}/open`);
    expect(message).toMatchObject({ text: "Secret", burn: { burned: true } });
  });
}
