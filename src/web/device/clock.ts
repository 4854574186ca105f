import { signal } from "@preact/signals";

/** The device's time. It only paces countdowns: what they show comes from the server's clock. */
export const tick = signal(Date.now());
export const pageHidden = signal(document.hidden);

const advance = (): void => {
  tick.value = Date.now();
};

setInterval(advance, 250);
document.addEventListener("visibilitychange", () => {
  pageHidden.value = document.hidden;
  advance();
});
