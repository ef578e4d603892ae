import { cached } from '../../cached.js'
import { referTo } from '../../schema/inspect.js'
import type { Instruction } from '../../versions/instruction.js'
import { pathsOf } from '../kinds/index.js'
import { type Comparison, fieldsIn } from './comparison.js'
import type { Copies } from './copies.js'

/**
 * A copy's field follows the source's field of the same name. These are the exceptions, as the history goes down: a
 * field that comes from an earlier source in the list, and one whose name the source used to give to another field.
 */
export class Namesakes {
  readonly #copies: Copies
  readonly #names = new Map<string, Set<string>>()

  constructor(copies: Copies) {
    this.#copies = copies
  }

  /** Whether an instruction on the source is about a field that only shares its name with the copy's. */
  concern(instruction: Instruction, comparison: Comparison): boolean {
    const names = this.#of(comparison)
    const { takes, gives } = pathsOf(instruction)
    const { copy } = comparison.fields([])
    const isNamesake = takes.some(([name]) => names.has(name as string))
    const isLacking = takes.length > 0 && !takes.some((path) => comparison.field(path))
    for (const [name, ...deeper] of takes) if (deeper.length === 0) names.delete(name as string)
    for (const [name, ...deeper] of gives) {
      if (deeper.length === 0 && (isNamesake || (isLacking && copy.has(name as string)))) names.add(name as string)
    }
    return isNamesake
  }

  #of({ options: { ids, shapes } }: Comparison): Set<string> {
    return cached(this.#names, JSON.stringify(ids), () => {
      const sources = this.#copies.directSourcesOf(ids.copy)
      const earlier = sources.slice(0, sources.indexOf(ids.source))
      const namesIn = (id: string): string[] => [...fieldsIn(referTo(id), shapes.lookupAt(0)).keys()]
      return new Set(earlier.flatMap(namesIn).filter((name) => namesIn(ids.source).includes(name)))
    })
  }
}
