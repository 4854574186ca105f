import type { MessageWindow } from "./message-window.ts";

const AT_BOTTOM_PX = 32;
/** How near an end of the window the reader comes before it moves on. */
const EDGE_PX = 600;

/**
 * Keeps the reader's place while rows come, go and change size: at the bottom if they were there, and
 * otherwise on the same row. Safari has no scroll anchoring, so this does it for every browser.
 */
export class ScrollKeeper {
  readonly #scroller: HTMLElement;
  readonly #window: MessageWindow;
  #place: { row?: HTMLElement; rowTop: number; scrollTop: number } = { rowTop: 0, scrollTop: 0 };

  constructor(scroller: HTMLElement, window: MessageWindow) {
    this.#scroller = scroller;
    this.#window = window;
  }

  /** Takes in how the reader has scrolled since the last look. */
  track(): void {
    const { scrollTop } = this.#scroller;
    const moved = scrollTop - this.#place.scrollTop;
    // Only the reader's own movement lets go of the bottom: growing content must not.
    if (moved === 0) return;
    this.#remember();
    if (moved < 0 && this.#below() > AT_BOTTOM_PX) {
      if (scrollTop < EDGE_PX) this.#window.showEarlier();
      this.#window.hold();
    } else this.#approachBottom();
  }

  /** Call it after every change of layout. */
  restore(): void {
    const scroller = this.#scroller;
    const { following, target } = this.#window;
    const { row, rowTop, scrollTop } = this.#place;
    const wanted = target.value && this.#rows().find(({ dataset }) => dataset.id === target.value);
    if (wanted) {
      scroller.scrollTop = wanted.offsetTop - scroller.clientHeight / 3;
      wanted.focus({ preventScroll: true });
      target.value = undefined;
    } else if (following.value) scroller.scrollTop = scroller.scrollHeight;
    else if (row?.isConnected && row.offsetTop !== rowTop)
      scroller.scrollTop = scrollTop + row.offsetTop - rowTop;
    else {
      // Nothing has moved, and a scroll that is under way must still be seen by `track`.
      this.#approachBottom();
      return;
    }
    this.#remember();
    this.#approachBottom();
  }

  #approachBottom(): void {
    if (this.#below() > EDGE_PX) return;
    if (this.#window.hasLater.value) this.#window.showLater();
    else if (this.#below() <= AT_BOTTOM_PX) this.#window.follow();
  }

  #below(): number {
    const { scrollHeight, scrollTop, clientHeight } = this.#scroller;
    return scrollHeight - scrollTop - clientHeight;
  }

  #rows(): HTMLElement[] {
    return [...this.#scroller.querySelectorAll<HTMLElement>("[data-id]")];
  }

  #remember(): void {
    const { scrollTop } = this.#scroller;
    // Not the very first row: it loses its heading when the rows before it arrive.
    const row = this.#rows().find((row, index) => index > 0 && row.offsetTop + row.offsetHeight > scrollTop);
    this.#place = { row, rowTop: row?.offsetTop ?? 0, scrollTop };
  }
}
