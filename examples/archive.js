// Keeps every event as a line of JSON. Members see that their room is archived.
//   node examples/archive.js archive.jsonl
// Of an encrypted room, it holds only ciphertext.
import { appendFile } from "node:fs/promises";
import { serve } from "mayfly-chat/node";

const [file = "archive.jsonl"] = process.argv.slice(2);

const { url } = await serve({
  // Requests that overlap may write out of order. Sort by roomId and event.seq when you read.
  onEvent: ({ roomId, event }) =>
    appendFile(file, `${JSON.stringify({ version: 1, roomId, event })}\n`, { mode: 0o600 }),
});
console.log(url);
