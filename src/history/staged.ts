/** A value that changes at some stages. Only the changes are stored. */
export class Staged<Value> {
  readonly #stages: number[] = [0]
  readonly #values: Value[]

  constructor(head: Value) {
    this.#values = [head]
  }

  /** Every value that it takes, from head to the oldest. */
  get values(): readonly Value[] {
    return this.#values
  }

  /** The stages at which it takes them. */
  get stages(): readonly number[] {
    return this.#stages
  }

  get oldest(): Value {
    return this.#values.at(-1) as Value
  }

  at(stage: number): Value {
    return this.#values[this.#stages.findLastIndex((each) => each <= stage)] as Value
  }

  /** Sets the value from `stage` on. Stages are set in order. */
  set(stage: number, value: Value): void {
    if (this.#stages.at(-1) !== stage) this.#stages.push(stage)
    this.#values[this.#stages.length - 1] = value
  }
}
