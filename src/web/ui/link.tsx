import type { ComponentChildren, TargetedMouseEvent, VNode } from "preact";
import { go } from "../navigation.ts";

interface LinkProps {
  href: string;
  class: string;
  "aria-label"?: string;
  children: ComponentChildren;
}

/** A link within the app, followed without loading the page again. */
export function Link({ href, ...anchor }: LinkProps): VNode {
  const follow = (event: TargetedMouseEvent<HTMLAnchorElement>): void => {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(href);
  };
  return <a href={href} onClick={follow} {...anchor} />;
}
