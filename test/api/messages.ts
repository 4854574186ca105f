import { expect, test } from "vitest";
import { openRoom, openRoomOfTwo, outcomeOf } from "../support/api.ts";
import { AWKWARD_TEXT } from "../support/awkward-text.ts";

export function messageTests(server) {
  test("any string comes back exactly as sent, as a text, a name and a nonce", async () => {
    const room = await openRoom(server.url, { capacity: 50 });
    for (const text of AWKWARD_TEXT) {
      const member = await room.join(text);
      const same = { text, senderName: text, nonce: text, metadata: { [text]: [text] } };
      expect(await member.send(text, same)).toMatchObject(same);
      expect((await member.page("limit=1")).messages).toMatchObject([same]);
    }
  });

  test("a retried send stores one message, and another member's nonce is their own", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const tries = await Promise.all(
      [1, 2, 3].map(() => ada.call("POST", "/messages", { text: "Once", nonce: "n" })),
    );
    expect(tries.map(outcomeOf).sort()).toEqual(["200", "200", "201"]);
    expect(new Set(tries.map(({ body }) => body.message.id)).size).toBe(1);
    await bo.send("Mine", { nonce: "n" });
    expect(await ada.texts()).toEqual(["Once", "Mine"]);
  });

  test("a retry does not bring a deleted message back", async () => {
    const { ada } = await openRoomOfTwo(server.url);
    const { id } = await ada.send("Oops", { nonce: "n" });
    await ada.ok("DELETE", `/messages/${id}`);
    expect(await ada.send("Oops", { nonce: "n" })).toMatchObject({ id, deleted: true });
    expect(await ada.texts()).toEqual([undefined]);
  });

  test("the limit on text counts bytes, and leaves space for encryption only in an encrypted room", async () => {
    const [{ ada }, sealed] = [
      await openRoomOfTwo(server.url),
      await openRoomOfTwo(server.url, { encrypted: true }),
    ];
    const send = (who, text) => who.outcome("POST", "/messages", { text });
    expect(await send(ada, "é".repeat(8_192))).toBe("201");
    expect(await send(ada, `${"é".repeat(8_192)}x`)).toBe("413 too-large");
    expect(await send(sealed.ada, "x".repeat(24_000))).toBe("201");
    expect(await send(sealed.ada, "x".repeat(25_000))).toBe("413 too-large");
  });

  test.each([
    [{}, "text"],
    [{ text: "" }, "text"],
    [{ text: 5 }, "text"],
    [{ text: "x", nonce: 5 }, "nonce"],
    [{ text: "x", mentions: ["not an id"] }, "mentions"],
    [{ text: "x", files: [{ id: "a" }] }, "files.0.name"],
  ])("sending %j is refused, naming %s", async (body, named) => {
    const { ada } = await openRoomOfTwo(server.url);
    const { status, body: answer } = await ada.call("POST", "/messages", body);
    expect([status, answer.error.message]).toEqual([400, expect.stringContaining(named)]);
  });

  test("history is paged before, after and around any seq", async () => {
    const { room, ada } = await openRoomOfTwo(server.url);
    expect(await ada.page()).toEqual({ messages: [], hasMore: false, hasNewer: false });
    const seqs = {};
    for (const text of "abcdefg") {
      seqs[text] = (await ada.send(text)).seq;
      if ("bce".includes(text)) await room.join(text);
    }
    const page = async (query) => {
      const { messages, hasMore, hasNewer } = await ada.page(query);
      return `${hasMore ? "…" : ""}${messages.map(({ text }) => text).join("")}${hasNewer ? "…" : ""}`;
    };
    expect(await page("")).toBe("abcdefg");
    expect(await page("limit=3")).toBe("…efg");
    expect(await page(`limit=3&before=${seqs.e}`)).toBe("…bcd…");
    expect(await page(`limit=3&before=${seqs.c + 1}`)).toBe("abc…");
    expect(await page(`before=${seqs.a}`)).toBe("…");
    expect(await page("before=999999")).toBe("abcdefg");
    expect(await page(`limit=2&after=${seqs.b}`)).toBe("…cd…");
    expect(await page(`limit=3&around=${seqs.d}`)).toBe("…cde…");
    expect(await page(`limit=3&around=${seqs.a}`)).toBe("abc…");
  });

  test.each(["limit=0", "limit=501", "limit=x", "before=-1", "before=1.5", "before=", "before=1&after=1"])(
    "the query %s is refused",
    async (query) => {
      const { ada } = await openRoomOfTwo(server.url);
      expect(await ada.outcome("GET", `/messages?${query}`)).toBe("400 invalid-request");
    },
  );

  test("an edit replaces the text, and a deletion leaves a marker", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const sent = await bo.send("Draft", { metadata: { a: 1 }, mentions: [ada.id] });
    expect(sent).toMatchObject({ senderId: bo.id, seq: 3, metadata: { a: 1 }, mentions: [ada.id] });
    const { message } = await bo.ok("PATCH", `/messages/${sent.id}`, { text: "Final" });
    expect(message).toMatchObject({ id: sent.id, seq: 3, text: "Final", editedAt: expect.any(Number) });
    expect((await ada.page()).messages).toEqual([message]);
    await ada.ok("DELETE", `/messages/${sent.id}`);
    const { text, editedAt, ...marker } = message;
    expect((await ada.page()).messages).toEqual([{ ...marker, deleted: true }]);
    expect(await bo.outcome("PATCH", `/messages/${sent.id}`, { text: "Back" })).toBe("404 message-not-found");
  });

  test("an id from another room, or a made-up one, names no message", async () => {
    const [{ ada }, other] = [await openRoomOfTwo(server.url), await openRoomOfTwo(server.url)];
    await ada.send("Here");
    const { id } = await other.ada.send("There");
    for (const wrong of [id, "x", "0123456789", `0123456789${"9".repeat(30)}`, "0123456789-1"]) {
      expect(await ada.outcome("DELETE", `/messages/${wrong}`)).toBe("404 message-not-found");
    }
  });
}
