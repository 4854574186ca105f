/** C0, C1, and the marks that change the direction of the text around them. */
const CONTROLS = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;
// biome-ignore lint/suspicious/noControlCharactersInRegex: it is there to find one.
const COLOUR_CODE = /\x1b\[[\d;]*m/g;
const LINE_BREAK = /\r\n|[\n\r\p{Zl}\p{Zp}]/u;

/** Untrusted text as lines that a terminal can only print. A control shows as the replacement character. */
export function safeLines(text: string): string[] {
  return text.split(LINE_BREAK).map((line) =>
    // Colour in another program's output is no attack, and only clutter.
    line.replace(COLOUR_CODE, "").replace(CONTROLS, (control) => {
      if (control === "\t") return control;
      // Right-to-left text has these for good reasons, and reads well without.
      return /\p{Bidi_Control}/u.test(control) ? "" : "\uFFFD";
    }),
  );
}

/** An untrusted name or label, on one line. */
export function safeLabel(text: string): string {
  return safeLines(text).join(" ").replace(/\s+/g, " ").trim();
}

/** JSON that is exact for a parser and inert for a terminal: `JSON.stringify` escapes only C0. */
export function safeJson(value: object): string {
  return JSON.stringify(value).replace(
    CONTROLS,
    (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
