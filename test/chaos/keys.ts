import type { Redis } from "ioredis";

// One script, so that it sees all keys at one instant.
const STRAY_KEYS = /* lua */ `
local stray = {}
for _, key in ipairs(redis.call('KEYS', '*')) do
  local kind, roomId = string.match(key, '^(%a+):(.*)')
  local deadline = redis.call('PEXPIRETIME', key)
  local expected = kind == 'rate' and math.max(deadline, 0) or redis.call('HGET', 'meta:' .. roomId, 'expiresAt')
  if deadline ~= -2 and deadline ~= tonumber(expected) then stray[#stray + 1] = key end
end
return stray
`;

/** Keys that have no room, or another deadline than their room's. */
export async function checkDeadlines(redis: Redis): Promise<string[]> {
  const stray = (await redis.eval(STRAY_KEYS, 0)) as string[];
  return stray.map((key) => `The key ${key} does not have the deadline of a living room.`);
}

/** The keys that are left of a room that has ended, or of all rooms. */
export async function checkErased(redis: Redis, roomId = ""): Promise<string[]> {
  const left = (await redis.keys(`*${roomId}*`)).filter((key) => !key.startsWith("rate:"));
  return left.map((key) => `The key ${key} outlived its room.`);
}
