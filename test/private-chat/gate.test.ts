import { expect, test } from "vitest";
import { privateChatGate } from "../../src/private-chat/index.ts";
import { startSite } from "./site.ts";

async function startWithEmptyRoom(options) {
  const site = await startSite(options);
  const { roomId } = (await site.visitor().api.room.create.post()).data;
  return { site, roomId, seats: async () => (await site.mayfly.rooms.get(roomId)).members.length };
}

test("a new visitor gets a seat and the cookie, and passes with it from then on", async () => {
  const { site, roomId, seats } = await startWithEmptyRoom();
  const ada = site.visitor();
  expect(await ada.visit(roomId)).toBe("seated");
  expect(ada.setCookie).toMatch(/^x-auth-token=\w{54}; Max-Age=86400; Path=\/; HttpOnly; SameSite=Lax$/);
  expect(await ada.visit(`${roomId}?fbclid=x`)).toBe("passed");
  expect(await seats()).toBe(1);
  const overHttps = await site.gate(new Request(`https://chat.example/room/${roomId}`));
  expect(overHttps.headers.get("set-cookie")).toContain("; Secure");
});

test.each([
  [undefined, "/?alert=room-not-found-404", "/?alert=room-full"],
  ["error", "/?error=room-not-found", "/?error=room-full"],
])("with redirects %s, the lobby is told %s or %s", async (redirects, missing, full) => {
  const site = await startSite({ gate: { redirects } });
  const { roomId } = await site.openRoom();
  expect(await site.visitor().visit(roomId)).toBe(full);
  for (const id of ["a".repeat(22), "short", "%E0%A4%A"])
    expect(await site.visitor().visit(id)).toBe(missing);
  for (const path of ["", `${roomId}/more`]) expect(await site.visitor().visit(path)).toBe("/");
});

test("a misspelt option is refused at once", async () => {
  const { mayfly } = await startSite();
  expect(() => privateChatGate(mayfly, { redirects: "errors" })).toThrow('"alert" or "error"');
});

test("a link with a full stop after it leads to the room", async () => {
  const { site, roomId } = await startWithEmptyRoom();
  expect(await site.visitor().visit(`${roomId}.`)).toBe(`/room/${roomId}`);
});

test("a room that was not made through this protocol is not found, and keeps its seats", async () => {
  const site = await startSite();
  const { roomId } = await site.mayfly.rooms.create();
  expect(await site.visitor().visit(roomId)).toBe("/?alert=room-not-found-404");
  expect((await site.mayfly.rooms.get(roomId)).members).toEqual([]);
});

test("preview bots, prefetches and other methods take no seat", async () => {
  const { site, roomId, seats } = await startWithEmptyRoom();
  const bots = `facebookexternalhit/1.1, Facebot, meta-externalfetcher/1.1, Twitterbot/1.0,
    Slackbot-LinkExpanding 1.0, Slack-ImgProxy, Discordbot/2.0, TelegramBot (like TwitterBot), WhatsApp/2,
    LinkedInBot/1.0, SkypeUriPreview Preview/0.5, MicrosoftPreview/2.0, redditbot/1.0, Mastodon/4.2,
    Bluesky Cardyb/1.1, Synapse/1.98, Mattermost-Bot/1.1, Viber, Snap URL Preview Service, Embedly/0.2,
    Iframely/1.3.1, Googlebot/2.1, bingbot/2.0`.split(/,\s+/);
  const looks = [
    ...bots.map((bot) => ({ headers: { "user-agent": `Mozilla/5.0 (compatible; ${bot})` } })),
    { headers: { "next-router-prefetch": "1" } },
    { headers: { purpose: "prefetch" } },
    { headers: { "x-moz": "prefetch" } },
    { headers: { "x-purpose": "preview" } },
    { method: "HEAD" },
    { method: "POST" },
  ];
  for (const look of looks)
    expect([look, await site.visitor().visit(roomId, look)]).toEqual([look, "passed"]);
  expect(await site.visitor().visit(roomId, { headers: { "sec-purpose": "prefetch;prerender" } })).toBe(503);
  expect(await seats()).toBe(0);
});

test.each([
  "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148 [FBAN/FBIOS]",
  "Mozilla/5.0 (Linux; Android 13; CUBOT KingKong 9) AppleWebKit/537.36 Chrome/120.0 Mobile Safari/537.36",
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 HeadlessChrome/140.0 Safari/537.36",
  "curl/8.5.0",
])("%s gets a seat", async (userAgent) => {
  const { site, roomId } = await startWithEmptyRoom();
  expect(await site.visitor().visit(roomId, { headers: { "user-agent": userAgent } })).toBe("seated");
});

test("one browser holds seats in several rooms, and a history shows only that room's token", async () => {
  const site = await startSite();
  const ada = site.visitor();
  const roomIds = [];
  for (let i = 0; i < 45; i++) {
    roomIds.push((await ada.api.room.create.post()).data.roomId);
    expect(await ada.visit(roomIds[i])).toBe("seated");
  }
  expect(ada.cookie.length).toBeLessThan(4000);
  for (const roomId of roomIds.slice(-40)) expect(await ada.visit(roomId)).toBe("passed");
  await ada.say(roomIds[10], "Hello");
  const { messages } = (await ada.api.messages.get({ query: { roomId: roomIds[10] } })).data;
  expect(messages[0].token).toMatch(new RegExp(`^${roomIds[10]}\\w{32}$`));
});

test("a weak or planted cookie never becomes the token of a seat", async () => {
  for (const plant of [() => "a", () => "a".repeat(32), (roomId) => roomId + "a".repeat(32)]) {
    const { site, roomId } = await startWithEmptyRoom();
    const [ada, planter] = [site.visitor(plant(roomId)), site.visitor(plant(roomId))];
    expect(await ada.visit(roomId)).toBe("seated");
    expect((await ada.api.messages.get({ query: { roomId } })).status).toBe(200);
    expect((await planter.api.messages.get({ query: { roomId } })).status).toBe(401);
  }
});
