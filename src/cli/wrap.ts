const ACCENT = /[\u0300-\u036f]/;
/** Alphabets, punctuation and box drawing. All else counts double: a row that is too short does no harm. */
const NARROW = /[\0-\u10ff\u1e00-\u22ff\u2500-\u259f\ufffd]/;

const columnsOf = (character: string): number =>
  ACCENT.test(character) ? 0 : NARROW.test(character) ? 1 : 2;

export function widthOf(text: string): number {
  let width = 0;
  for (const character of text) width += columnsOf(character);
  return width;
}

/**
 * Breaks a line into rows, the first `firstWidth` wide. Left to the terminal, a line padded to the right
 * length would go on at the margin, where it could pass for another member's.
 */
export function wrap(line: string, firstWidth: number, width: number): string[] {
  const rows: string[] = [];
  let row = "";
  let left = firstWidth;
  const add = (piece: string): void => {
    if (widthOf(piece) > left && left < width) {
      rows.push(row.trimEnd());
      [row, left] = ["", width];
      if (piece === " ") return;
    }
    row += piece;
    left -= widthOf(piece);
  };
  for (const word of line.replaceAll("\t", "    ").match(/ |[^ ]+/g) ?? []) {
    // A long address stays whole, to be copied or clicked. With no space in it, it cannot pass for a line.
    if (widthOf(word) <= width || /^[!-~]+$/.test(word)) add(word);
    else for (const character of word) add(character);
  }
  return [...rows, row];
}
