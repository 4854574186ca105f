const MOODS = "Amber Brisk Calm Dusky Early Fleet Gentle Hazy Idle Keen Lucid Misty Nimble Quiet Silver Wild";
const CREATURES =
  "Moth Heron Otter Wren Newt Finch Vole Swift Cricket Minnow Lark Marten Plover Tern Hare Owl";

function pick(words: string): string {
  const choices = words.split(" ");
  return choices[Math.floor(Math.random() * choices.length)] as string;
}

/** A name such as "Quiet Heron", for a member who has not chosen one. */
export function suggestName(): string {
  return `${pick(MOODS)} ${pick(CREATURES)}`;
}
