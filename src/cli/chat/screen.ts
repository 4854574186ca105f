import { clearScreenDown, createInterface, cursorTo, moveCursor } from "node:readline";
import { readLines } from "../../platforms/node/read-lines.ts";
import { print } from "../output.ts";

/** Where a chat is shown and typed. */
export interface Screen {
  /** A person is typing, as opposed to a program. */
  interactive: boolean;
  /** Resolves to nothing at the end of the input. */
  nextLine(): Promise<string | undefined>;
  show(text: string): void;
  setPrompt(prompt: string): void;
  close(): void;
}

export function pipedScreen(): Screen {
  const lines = readLines(process.stdin, "standard input");
  return {
    interactive: false,
    nextLine: async () => (await lines.next()).value,
    show: print,
    setPrompt() {},
    close() {},
  };
}

/** Keeps the line that is being typed below everything that is shown. */
export function terminalScreen(completions: string[], onDraft: (draft: string) => void): Screen {
  const { stdin: input, stdout: output } = process;
  const completer = (line: string) => [line ? completions.filter((word) => word.startsWith(line)) : [], line];
  const reader = createInterface({ input, output, completer, prompt: "", historySize: 100 });
  const lines = reader[Symbol.asyncIterator]();
  let closed = false;

  function eraseRows(above: number): void {
    moveCursor(output, 0, -above);
    cursorTo(output, 0);
    clearScreenDown(output);
  }

  input.on("keypress", () => {
    // readline loses count of its rows when pasted text wraps, and would then redraw in the wrong place.
    Object.assign(reader, { prevRows: reader.getCursorPos().rows });
    onDraft(reader.line);
  });
  reader.on("line", (line) => {
    // The line comes back as a message, so its echo goes. readline knows best how many rows it took.
    const prompt = reader.getPrompt();
    reader.setPrompt(prompt + line);
    eraseRows(reader.getCursorPos().rows + 1);
    reader.setPrompt(prompt);
    reader.prompt();
  });
  reader.on("close", () => {
    closed = true;
    eraseRows(reader.getCursorPos().rows);
  });

  return {
    interactive: true,
    nextLine: async () => (await lines.next()).value,
    show(text) {
      if (closed) return print(text);
      const { rows } = reader.getCursorPos();
      eraseRows(rows);
      // readline goes up by as many rows as the draft had before it draws it again.
      print(text + "\n".repeat(rows));
      reader.prompt(true);
    },
    setPrompt(prompt) {
      if (closed || prompt === reader.getPrompt()) return;
      reader.setPrompt(prompt);
      reader.prompt(true);
    },
    close: () => reader.close(),
  };
}
