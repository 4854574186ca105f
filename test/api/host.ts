import { expect, test } from "vitest";
import { openRoom, openRoomOfTwo, outcomeOf } from "../support/api.ts";

const rolesIn = async (who) => (await who.overview()).members.map(({ name, role }) => `${name} ${role}`);

export function hostTests(server) {
  test("when the host leaves, the longest-present member takes over, unmuted", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url);
    await room.join("Cy");
    await ada.ok("PATCH", `/members/${bo.id}`, { muted: true });
    await ada.ok("DELETE", `/members/${ada.id}`);
    expect(await rolesIn(bo)).toEqual(["Bo host", "Cy member"]);
    expect((await bo.overview()).you.muted).toBe(false);
  });

  test("the role can be handed over, to a member only", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    expect(await ada.outcome("PUT", "/host", { memberId: "nobody" })).toBe("404 member-not-found");
    await ada.ok("PUT", "/host", { memberId: bo.id });
    expect(await rolesIn(ada)).toEqual(["Ada member", "Bo host"]);
  });

  test("a muted member speaks again once unmuted, and the host cannot mute themselves", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    await ada.ok("PATCH", `/members/${bo.id}`, { muted: true });
    await ada.ok("PATCH", `/members/${bo.id}`, { muted: false });
    expect(await bo.outcome("POST", "/messages", { text: "Thanks" })).toBe("201");
    expect(await ada.outcome("PATCH", `/members/${ada.id}`, { muted: true })).toBe("400 invalid-request");
  });

  test("a locked room admits nobody and uses no invite", async () => {
    const { room, ada } = await openRoomOfTwo(server.url);
    const { code } = await ada.ok("POST", "/invites");
    await ada.ok("PATCH", "", { locked: true });
    expect(outcomeOf(await room.tryJoin({ invite: code }))).toBe("403 forbidden locked");
    await ada.ok("PATCH", "", { locked: false });
    expect(outcomeOf(await room.tryJoin({ invite: code }))).toBe("201");
  });

  test("an invite admits one person, and none once it is revoked", async () => {
    const room = await openRoom(server.url, { inviteOnly: true, capacity: 10 });
    const ada = await room.join("Ada");
    expect(outcomeOf(await room.tryJoin())).toBe("403 forbidden invite");
    const [used, revoked] = [await ada.ok("POST", "/invites"), await ada.ok("POST", "/invites")];
    expect(await ada.ok("GET", "/invites")).toEqual({ invites: [used.invite, revoked.invite] });
    const racing = await Promise.all([1, 2, 3].map(() => room.tryJoin({ invite: used.code })));
    expect(racing.map(outcomeOf).sort()).toEqual(["201", "403 forbidden invite", "403 forbidden invite"]);
    await ada.ok("DELETE", `/invites/${revoked.invite.id}`);
    expect(outcomeOf(await room.tryJoin({ invite: revoked.code }))).toBe("403 forbidden invite");
    expect(await ada.ok("GET", "/invites")).toEqual({ invites: [] });
  });

  test("the deadline moves only forward, and at most to the maximum counted from creation", async () => {
    const { room, ada, bo } = await openRoomOfTwo(server.url);
    const { createdAt, maxExpiresAt } = (await ada.overview()).room;
    expect(maxExpiresAt).toBe(createdAt + 86_400_000);
    for (const expiresAt of [room.expiresAt - 1, maxExpiresAt + 1]) {
      expect(await ada.outcome("PATCH", "", { expiresAt })).toBe("400 invalid-request");
    }
    await ada.ok("PATCH", "", { expiresAt: maxExpiresAt });
    expect((await bo.ok("GET", "/ttl")).expiresAt).toBe(maxExpiresAt);
  });

  test("the topic can be set at creation, changed and removed", async () => {
    const { ada } = await openRoomOfTwo(server.url, { topic: "Plans" });
    expect((await ada.overview()).room.topic).toBe("Plans");
    expect((await ada.ok("PATCH", "", { topic: "123" })).room).toMatchObject({
      topic: "123",
      topicBy: ada.id,
    });
    expect((await ada.ok("PATCH", "", { topic: "" })).room).not.toHaveProperty("topic");
    expect(await ada.outcome("PATCH", "", { topic: "x".repeat(1_025) })).toBe("413 too-large");
  });

  test("destroying and the shared state can be kept to the host", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url, { hostOnlyDestroy: true, hostOnlyState: true });
    expect(await bo.outcome("PUT", "/state", { value: 1, version: 0 })).toBe("403 forbidden host-only");
    expect(await bo.outcome("DELETE")).toBe("403 forbidden host-only");
    expect(await ada.outcome("PUT", "/state", { value: 1, version: 0 })).toBe("200");
    expect(await ada.outcome("DELETE")).toBe("204");
  });

  test.each([
    [true, "404 room-not-found"],
    [false, "201"],
  ])(
    "with destroyWhenEmpty %s, joining after the last member left gives %s",
    async (destroyWhenEmpty, outcome) => {
      const { room, ada, bo } = await openRoomOfTwo(server.url, { destroyWhenEmpty });
      await ada.ok("DELETE", `/members/${ada.id}`);
      await bo.ok("DELETE", `/members/${bo.id}`);
      expect(outcomeOf(await room.tryJoin())).toBe(outcome);
    },
  );
}
