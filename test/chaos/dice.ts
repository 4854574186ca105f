import { createHash } from "node:crypto";

/** Random choices that the same seed repeats. */
export class Dice {
  readonly #seed: string;
  #rolls = 0;

  constructor(seed: string) {
    this.#seed = seed;
  }

  /** Dice of their own for one actor, so that its choices do not depend on when the others make theirs. */
  for(actor: string): Dice {
    return new Dice(`${this.#seed} ${actor}`);
  }

  /** A whole number from `min` to `max`. */
  between(min: number, max: number): number {
    const roll = createHash("sha256")
      .update(`${this.#seed} ${this.#rolls++}`)
      .digest()
      .readUInt32BE();
    return min + (roll % (max - min + 1));
  }

  pick<T>(choices: T[]): T {
    return choices[this.between(0, choices.length - 1)];
  }

  shuffled<T>(items: T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }
}
