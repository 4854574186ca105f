import type { VNode } from "preact";

const RADIUS = 80;
const HORIZON = 100;

/** A room lives for one day: the sun rises as it is made, and sets at its deadline. */
export function Sundial({ life, small }: { life: number; small?: boolean }): VNode {
  const angle = Math.PI * Math.min(1, life);
  const x = (110 + RADIUS * Math.cos(angle)).toFixed(1);
  const y = (HORIZON - RADIUS * Math.sin(angle)).toFixed(1);
  const sun = small ? 22 : 11;
  return (
    <svg class={small ? "sundial small" : "sundial"} viewBox="0 -4 220 128" aria-hidden="true">
      {/* Its own viewport, so that the sun sinks behind the horizon. */}
      <svg viewBox="0 -4 220 104" y="-4" width="220" height="104" aria-hidden="true">
        <path class="spent" d={`M30 ${HORIZON}A${RADIUS} ${RADIUS} 0 0 1 ${x} ${y}`} />
        <path class="left" d={`M${x} ${y}A${RADIUS} ${RADIUS} 0 0 1 190 ${HORIZON}`} />
        {!small && <circle class="glow" cx={x} cy={y} r={sun * 1.9} />}
        <circle class="sun" cx={x} cy={y} r={sun} />
      </svg>
      <path class="horizon" d={`M6 ${HORIZON}h208`} />
      {!small && <path class="ripples" d={`M${x} 106m-15 0h30m-24 6h18m-13 6h8`} />}
    </svg>
  );
}
