import { expect, onTestFinished, test } from "vitest";
import { startRedis } from "../../dev/redis-server.ts";
import { openRoomOfTwo, outcomeOf, request } from "../support/api.ts";
import { deploy } from "../support/deployment.ts";

test("REDIS_URL's password and database are used, and a wrong password is named in the log", async () => {
  const redis = await startRedis({ args: ["--requirepass", "p@ss"] });
  onTestFinished(() => redis.stop());
  const withPassword = (password) =>
    deploy("memory", { env: { REDIS_URL: `redis://:${password}@127.0.0.1:${redis.port}/2` } });
  const { ada } = await openRoomOfTwo((await withPassword("p%40ss")).url);
  const stream = await ada.listen();
  await ada.send("Hello");
  await expect.poll(stream.texts).toEqual(["Hello"]);

  const { url, logs } = await withPassword("hunter2");
  expect(outcomeOf(await request("POST", `${url}/api/rooms`))).toBe("503 store-unavailable");
  expect(logs).toContainEqual(
    expect.objectContaining({ diagnosis: "the store refused its token or password" }),
  );
  expect(JSON.stringify(logs)).not.toContain("hunter2");
});
