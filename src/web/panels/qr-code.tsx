import type { VNode } from "preact";
import { encode } from "uqr";
import { t } from "../i18n/language.ts";

/** Dark on light in either theme, because not every scanner reads an inverted code. */
export function QrCode({ text }: { text: string }): VNode {
  const { data, size } = encode(text, { border: 4 });
  const modules = data.flatMap((row, y) => row.map((dark, x) => (dark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg role="img" aria-label={t.qrCode} viewBox={`0 0 ${size} ${size}`} shape-rendering="crispEdges">
      <rect width={size} height={size} fill="#fff" />
      <path d={modules.join("")} fill="#12302d" />
    </svg>
  );
}
