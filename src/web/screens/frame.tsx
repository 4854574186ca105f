import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { home } from "../boot.ts";
import { Link } from "../ui/link.tsx";
import { Sundial } from "../ui/sundial.tsx";

interface FrameProps {
  /** Where the sun stands, from 1 at dawn to 0 at dusk. */
  life: number;
  title: string;
  lead?: string;
  children?: ComponentChildren;
}

/** Every screen but the room: a sky, a heading, and one column. */
export function Frame({ life, title, lead, children }: FrameProps): VNode {
  const heading = useRef<HTMLHeadingElement>(null);
  // No page loads between screens, so this is how a screen reader learns of a new one.
  useEffect(() => heading.current?.focus({ preventScroll: true }), []);
  return (
    <div class="frame" data-phase={life === 0 ? "night" : "day"}>
      <header>
        <Link class="brand" href={home}>
          <img src="icon.svg" alt="" />
          Mayfly
        </Link>
      </header>
      <main>
        <Sundial life={life} />
        <h1 ref={heading} tabIndex={-1}>
          {title}
        </h1>
        {lead && <p class="lead">{lead}</p>}
        {children}
      </main>
    </div>
  );
}
