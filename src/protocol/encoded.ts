/** A value and its JSON. It starts as one of them, and makes the other once, if anyone asks. */
export class Encoded<T extends object> {
  #value?: T;
  #json?: string;

  constructor(valueOrJson: T | string) {
    if (typeof valueOrJson === "string") this.#json = valueOrJson;
    else this.#value = valueOrJson;
  }

  get value(): T {
    this.#value ??= JSON.parse(this.json) as T;
    return this.#value;
  }

  get json(): string {
    this.#json ??= JSON.stringify(this.#value);
    return this.#json;
  }
}
