import { isLiteral } from '../../realm.js'
import { put } from '../../schema/schema.js'

type Entries = Record<string, unknown>

interface Cell {
  value: unknown
  /** What waits for the value. There is no list once the value is there. */
  waiting: (() => void)[] | undefined
}

/**
 * The values that one run has yet to get. A symbol stands in for each, since copying leaves a symbol as it is. Unlike
 * promises, these run what waits for them in `drain`, so the run knows when nothing is left to do but look-ups.
 */
export class Placeholders {
  readonly #cells = new Map<unknown, Cell>()
  readonly #ready: (() => void)[] = []

  create(): symbol {
    const placeholder = Symbol('awaited')
    this.#cells.set(placeholder, { value: undefined, waiting: [] })
    return placeholder
  }

  /** Gives a placeholder its value, which may be another one. */
  resolve(placeholder: symbol, given: unknown): void {
    const value = this.now(given)
    const waiting = this.#waitingFor(value)
    if (waiting) {
      waiting.push(() => this.resolve(placeholder, value))
      return
    }
    const cell = this.#cells.get(placeholder) as Cell
    for (const next of cell.waiting ?? []) this.#ready.push(next)
    cell.waiting = undefined
    cell.value = value
  }

  /** What a placeholder has come to, if anything. Any other value is itself. */
  now(value: unknown): unknown {
    const cell = typeof value === 'symbol' ? this.#cells.get(value) : undefined
    return cell && !cell.waiting ? cell.value : value
  }

  /** The result of `next` for the values, at once if all are there, and otherwise a placeholder for it. */
  when(values: readonly unknown[], next: (values: readonly unknown[]) => unknown): unknown {
    if (!values.some(isSymbol)) return next(values)
    const proceed = (): unknown => next(values.map((value) => this.now(value)))
    let missing = 0
    for (const value of values) if (this.#waitingFor(value)) missing++
    if (missing === 0) return proceed()
    const result = this.create()
    const arrive = (): void => {
      if (--missing === 0) this.resolve(result, proceed())
    }
    for (const value of values) this.#waitingFor(value)?.push(arrive)
    return result
  }

  /** An object that the run has built, once the fields that `matters` picks are there. */
  whole(value: unknown, matters: (name: string) => boolean = () => true): unknown {
    return this.when([value], ([object]) => {
      if (this.#cells.size === 0 || typeof object !== 'object' || object === null || !isLiteral(object)) return object
      // Reading a getter would run code, or make a copy.
      const isAwaited = (name: string): boolean =>
        this.#isPlaceholder(Object.getOwnPropertyDescriptor(object, name)?.value)
      const names = Object.keys(object).filter((name) => isAwaited(name) && matters(name))
      const awaited = names.map((name) => (object as Entries)[name])
      return this.when(awaited, (fields) => {
        for (const [index, name] of names.entries())
          if (fields[index] === undefined) Reflect.deleteProperty(object, name)
          else put(object as Entries, name, fields[index])
        return object
      })
    })
  }

  /**
   * A list, once its items are there. One that has come to nothing closes the gap, unless it is in the tuple, and with
   * `spreads` one may have come to several.
   */
  wholeList(list: readonly unknown[], tuple: number, spreads: boolean): unknown {
    return this.when(list, (items) => {
      const kept = items.filter((item, index) => item !== undefined || list[index] === undefined || index < tuple)
      return spreads ? kept.flat() : kept
    })
  }

  /** Runs all that no longer has to wait. */
  drain(): void {
    for (const next of this.#ready) next()
    this.#ready.length = 0
  }

  #isPlaceholder(value: unknown): boolean {
    return isSymbol(value) && this.#cells.has(value)
  }

  #waitingFor(value: unknown): Cell['waiting'] {
    return typeof value === 'symbol' ? this.#cells.get(value)?.waiting : undefined
  }
}

function isSymbol(value: unknown): boolean {
  return typeof value === 'symbol'
}
