import { randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { openRoomOfTwo } from "../support/api.ts";

const MIB = 1024 * 1024;

export function fileTests(server) {
  test.each([0, 1, MIB / 2, MIB + 7])("a file of %i bytes arrives whole", async (size) => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const bytes = randomBytes(size);
    const id = await ada.upload(bytes);
    const { files } = await ada.send("", { files: [{ id, name: "a.bin" }] });
    expect(files).toEqual([{ id, name: "a.bin", type: "application/octet-stream", size }]);
    expect((await bo.ok("GET", `/files/${id}`)).equals(bytes)).toBe(true);
    expect((await bo.ok("GET", `/files/${id}/0`)).equals(bytes.subarray(0, MIB / 2))).toBe(true);
    expect(await bo.outcome("GET", `/files/${id}/9`)).toBe("404 file-not-found");
  });

  test("a download can never run as a page, and goes with its message", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const id = await ada.upload(Buffer.from("<script>alert(1)</script>"));
    const message = await ada.send("", { files: [{ id, name: "a\r\nx: y.html", type: "text/html" }] });
    expect(Object.fromEntries((await bo.call("GET", `/files/${id}`)).headers)).toMatchObject({
      "content-type": "application/octet-stream",
      "content-disposition": "attachment",
      "content-security-policy": "default-src 'none'; sandbox",
      "x-content-type-options": "nosniff",
    });
    await ada.ok("DELETE", `/messages/${message.id}`);
    expect(await bo.outcome("GET", `/files/${id}`)).toBe("404 file-not-found");
  });

  test("an upload is its owner's alone, must be whole, and goes in one message", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const { id } = (await ada.ok("POST", "/files", { size: 3 })).file;
    const attach = (who, files = [{ id, name: "a" }]) =>
      who.outcome("POST", "/messages", { text: "", files });
    expect(await attach(ada)).toBe("400 invalid-request");
    expect(await bo.outcome("PUT", `/files/${id}/0`, "abc")).toBe("404 file-not-found");
    for (const [index, chunk] of [
      [0, "ab"],
      [0, "abcd"],
      [1, "abc"],
      ["x", "abc"],
    ]) {
      expect(await ada.outcome("PUT", `/files/${id}/${index}`, chunk)).toBe("400 invalid-request");
    }
    await ada.ok("PUT", `/files/${id}/0`, "abc");
    await bo.ok("DELETE", `/files/${id}`);
    expect(await bo.outcome("GET", `/files/${id}`)).toBe("404 file-not-found");
    expect(await attach(bo)).toBe("404 file-not-found");
    expect(
      await attach(ada, [
        { id, name: "a" },
        { id, name: "b" },
      ]),
    ).toBe("400 invalid-request");
    expect(await attach(ada)).toBe("201");
    expect(await attach(ada)).toBe("404 file-not-found");
    expect(await ada.outcome("PUT", `/files/${id}/0`, "xyz")).toBe("404 file-not-found");
  });

  test("a file holds 5 MiB and a room 25, and a cancelled or departed upload frees its share", async () => {
    const { ada, bo } = await openRoomOfTwo(server.url);
    const start = (who, size) => who.outcome("POST", "/files", { size });
    expect(await start(ada, 5 * MIB + 1)).toBe("413 too-large");
    const { id } = (await ada.ok("POST", "/files", { size: 5 * MIB })).file;
    for (let i = 0; i < 4; i++) expect(await start(bo, 5 * MIB)).toBe("201");
    expect(await start(ada, 1)).toBe("413 too-large");
    expect(await ada.outcome("POST", "/messages", { text: "x" })).toBe("413 too-large");
    await ada.ok("DELETE", `/files/${id}`);
    expect(await start(ada, 5 * MIB)).toBe("201");
    await bo.ok("DELETE", `/members/${bo.id}`);
    expect(await start(ada, 5 * MIB)).toBe("201");
  });
}
