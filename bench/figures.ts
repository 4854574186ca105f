export interface Figure {
  section: string;
  name: string;
  unit: string;
  /** One for each round. */
  samples: number[];
  median: number;
  /** The target, if it has one. */
  atMost?: number;
  met?: boolean;
}

/** The value that this share of the samples do not exceed. */
export function quantile(samples: number[], share: number): number {
  const sorted = Float64Array.from(samples).sort();
  const place = (sorted.length - 1) * share;
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (above - below) * (place % 1);
}

export const median = (samples: number[]): number => quantile(samples, 0.5);

/** All that a run has measured, in the order of first mention. */
export class Figures {
  readonly all: Figure[] = [];

  /** Returns a function that adds one round's sample to a figure of this section. */
  section(section: string) {
    return (name: string, unit: string, sample: number, atMost?: number): void => {
      let figure = this.all.find((known) => known.section === section && known.name === name);
      if (!figure) {
        figure = { section, name, unit, samples: [], median: sample, atMost };
        this.all.push(figure);
      }
      figure.samples.push(sample);
      figure.median = median(figure.samples);
      if (atMost !== undefined) figure.met = figure.median <= atMost;
    };
  }

  toString(): string {
    const width = Math.max(...this.all.map(({ name }) => name.length));
    const sections = [...new Set(this.all.map(({ section }) => section))];
    const rowsOf = (title: string) => this.all.filter(({ section }) => section === title);
    return sections
      .map((title) => [title, ...rowsOf(title).map((it) => row(it, width))].join("\n"))
      .join("\n\n");
  }
}

function row({ name, unit, samples, median, atMost, met }: Figure, width: number): string {
  const spread = samples.length > 1 ? `${show(Math.min(...samples))} to ${show(Math.max(...samples))}` : "";
  const verdict = atMost === undefined ? "" : `at most ${atMost}: ${met ? "met" : "MISSED"}`;
  const cells = [name.padEnd(width), show(median).padStart(9), unit.padEnd(5), spread.padEnd(20), verdict];
  return `  ${cells.join(" ")}`.trimEnd();
}

function show(value: number): string {
  const size = Math.abs(value);
  return value.toLocaleString("en", { maximumFractionDigits: size >= 100 ? 0 : size >= 10 ? 1 : 2 });
}
