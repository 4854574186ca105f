// An assistant that joins by link, so it works in encrypted rooms too.
//   node examples/assistant-bot.js LINK ./answer.js
// answer.js is yours: export default async (question, earlier) => "the answer";
import { pathToFileURL } from "node:url";
import { joinRoom } from "mayfly-chat/client";

const [link, answerFile] = process.argv.slice(2);
if (!answerFile) throw new Error("Give a room's link, and the file that exports your answer function.");
const { default: answer } = await import(pathToFileURL(answerFile));
const room = await joinRoom(link, { name: "Assistant" });

async function reply(question) {
  const earlier = room.getSnapshot().messages.filter(({ seq }) => seq < question.seq);
  // Typing lapses unless it is repeated.
  const typing = setInterval(() => room.setTyping(), 1000);
  room.setTyping();
  let text = "Sorry, I could not answer that.";
  try {
    text = await answer(question.text, earlier);
  } catch (error) {
    console.error(error);
  }
  clearInterval(typing);
  await room.send(text, { replyTo: question.id });
}

// One at a time, so that answers keep the order of their questions.
let queue = Promise.resolve();
room.on("message.created", ({ message }) => {
  if (message.senderId === room.seat.memberId || !message.text) return;
  queue = queue.then(() => reply(message)).catch(console.error);
});
process.once("SIGINT", () => room.leave());
