/**
 * Makes `Date.now`, `performance.now` and the timers run `speed` times too fast. Processes that are given
 * the same `epoch` agree on the time. It is sent to servers and pages as text, so it must stand alone.
 */
export function speedUpClock({ speed, epoch }) {
  const [dateNow, performanceNow] = [Date.now, performance.now.bind(performance)];
  Date.now = () => Math.round(epoch + (dateNow() - epoch) * speed);
  performance.now = () => performanceNow() * speed;
  for (const name of ["setTimeout", "setInterval"]) {
    const schedule = globalThis[name];
    globalThis[name] = (callback, ms = 0, ...rest) => schedule(callback, ms / speed, ...rest);
  }
}
