import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { WebSocket } from "ws";
import type { Attachment, Message, RoomClient } from "../../client/index.ts";
import { saveFile } from "../attachments.ts";
import { defineCommand } from "../command.ts";
import { chooseLink, enterRoom, NAME_FLAG, whenOver } from "../enter-room.ts";
import { Failure, toFailure } from "../failure.ts";
import { MessageFeed } from "../message-feed.ts";
import { note, print, withProgress } from "../output.ts";
import { safeJson, safeLabel } from "../safe-text.ts";
import type { SeatFile } from "../seat-file.ts";
import { Transcript } from "../transcript.ts";

export const command = defineCommand({
  usage: "read LINK",
  about: "Prints all of a room's messages, oldest first, and saves their files.",
  maxArguments: 1,
  flags: {
    follow: { short: "f", about: "Go on printing until the room ends" },
    json: { about: "Print one JSON object a line" },
    "output-dir": { short: "o", takes: "DIR", about: "Where to save files (this directory)" },
    "no-files": { about: "Save no files" },
    name: NAME_FLAG,
  },
  async run({ follow, json, name, "output-dir": directory = ".", "no-files": noFiles }, [link]) {
    const { room, seatFile } = await enterRoom(chooseLink(link), { name, WebSocket });
    const downloads = new Downloads(room, seatFile, directory);
    const transcript = new Transcript(room);
    const feed = new MessageFeed(room, {
      async onMessage(type, message) {
        const paths = noFiles ? {} : await downloads.saveFilesOf(message);
        const files = message.files?.map((file) => ({ ...file, path: paths[file.id] }));
        print(json ? safeJson({ type, ...message, files }) : transcript.message(type, message, paths));
      },
    });

    await feed.readAll();
    if (follow) note(await Promise.race([whenOver(room), feed.follow()]).finally(() => feed.drained()));
    if (downloads.failures) throw new Failure(`Files that were not saved: ${downloads.failures}.`);
  },
});

/** Saves each file into a directory once. A file that fails holds up no message. */
class Downloads {
  failures = 0;
  readonly #room: RoomClient;
  readonly #seatFile: SeatFile;
  readonly #directory: string;

  constructor(room: RoomClient, seatFile: SeatFile, directory: string) {
    this.#room = room;
    this.#seatFile = seatFile;
    this.#directory = resolve(directory);
  }

  /** Resolves to the paths, by file id. */
  async saveFilesOf(message: Message): Promise<Record<string, string>> {
    const paths: Record<string, string> = {};
    for (const file of message.files ?? []) {
      try {
        paths[file.id] = await this.#save(message, file);
      } catch (error) {
        this.failures++;
        note(safeLabel(`mayfly: A file was not saved. ${toFailure(error).message}`));
      }
    }
    return paths;
  }

  async #save(message: Message, file: Attachment): Promise<string> {
    const key = `${file.id} ${this.#directory}`;
    const earlier = this.#seatFile.read()?.savedFiles?.[key];
    if (earlier && existsSync(earlier)) return earlier;
    const bytes = await withProgress("Saving", (report) => this.#room.download(message, file, report));
    const path = await saveFile(this.#directory, file.name, bytes);
    await this.#seatFile.update(({ savedFiles }) => ({ savedFiles: { ...savedFiles, [key]: path } }));
    return path;
  }
}
