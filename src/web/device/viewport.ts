/** Safari lays the keyboard over the page instead of resizing it, so the room follows what is left. */
export function followVisualViewport(): void {
  const viewport = window.visualViewport;
  if (!viewport) return;
  const { style } = document.documentElement;
  const fit = (): void => {
    // Pinching also shrinks the visual viewport, and then the layout must hold still.
    const zoomed = viewport.scale > 1.01;
    style.setProperty("--viewport-height", zoomed ? null : `${viewport.height}px`);
    style.setProperty("--viewport-top", zoomed ? null : `${viewport.offsetTop}px`);
  };
  viewport.addEventListener("resize", fit);
  viewport.addEventListener("scroll", fit);
}
