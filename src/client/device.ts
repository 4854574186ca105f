export interface DeviceListener {
  onTick(): void;
  /** The network or the page is back. */
  onWake(): void;
  onOffline(): void;
  /** The device slept, or its clock was set. */
  onClockJump(): void;
}

const TICK_MS = 500;

/** Watches what happens to the device, until the returned function is called. */
export function watchDevice({ onTick, onWake, onOffline, onClockJump }: DeviceListener): () => void {
  const drift = (): number => Date.now() - performance.now();
  let knownDrift = drift();
  const ticker = setInterval(() => {
    if (Math.abs(drift() - knownDrift) > 2_000) {
      knownDrift = drift();
      onClockJump();
    }
    onTick();
  }, TICK_MS);

  const watching = new AbortController();
  const page = globalThis.document;
  if (page) {
    addEventListener("online", onWake, watching);
    addEventListener("offline", onOffline, watching);
    page.addEventListener("visibilitychange", () => page.hidden || onWake(), watching);
  }
  return () => {
    clearInterval(ticker);
    watching.abort();
  };
}
