import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { essentialsOf, leaveOut } from '../../history/steps/omission.js'
import type { Step } from '../../history/steps/steps.js'
import { Walker } from '../../history/walk/walker.js'
import { facets, fieldsOf, intersectionOf, isContainer, isDemanded } from '../../schema/inspect.js'
import { IDENTITY, type Schema } from '../../schema/schema.js'
import { serial } from '../../schema/serial.js'
import { readField } from '../../schema/values/json.js'
import type { Change } from '../../versions/timeline.js'
import { Unfit } from '../failure.js'
import { runtime } from '../runtime/runtime.js'

/** The changes of one version that matter to a value, when one of them may `omit` something on the way down. */
export interface Omitting {
  /** The stages on their two sides. */
  newer: number
  older: number
  change: Change
  /** Those of the enums and unions that lose values. */
  identities: ReadonlySet<unknown>
}

/**
 * An omitted value takes with it each object that requires it, up to the nearest list, record or optional field. That
 * is decided at the end of the version, whose other instructions may still give the field a value or make it optional.
 */
export class Omissions {
  readonly #history: History
  readonly #walkers = new Map<string, Walker>()

  constructor(history: History) {
    this.#history = history
  }

  /** The versions that omit something, among the changes with these indexes. Newest first. */
  among(indexes: readonly number[]): Omitting[] {
    const { omissions, timeline } = this.#history
    const own = omissions.filter(({ direction, change }) => direction === 'down' && indexes.includes(change.index))
    return [...new Set(own.map(({ change }) => change.version))].map((version) => {
      const inVersion = indexes.filter((index) => timeline.changes[index]?.version === version)
      const made = own.filter(({ change }) => change.version === version)
      return {
        newer: Math.min(...inVersion),
        older: Math.max(...inVersion) + 1,
        change: made[0]?.change as Change,
        identities: new Set(made.flatMap(({ identities }) => identities)),
      }
    })
  }

  /** Whether a version may take a whole value of `node` away. */
  mayTake(node: Schema, { identities }: Omitting, stage: number): boolean {
    const essentials = essentialsOf([node], this.#history.shapes.lookupAt(stage))
    return [...essentials].some((each) => identities.has(each[IDENTITY]))
  }

  /** The steps before and after those of the change `index`, one of `indexes`. Each node is in its side's shape. */
  around(
    indexes: readonly number[],
    index: number,
    newer: Schema | undefined,
    older: Schema | undefined,
  ): { first: Step[]; last: Step[] } {
    const version = this.among(indexes).find((each) => each.newer <= index && index < each.older)
    return {
      first: version?.newer === index ? this.#walker(version, index).steps([newer]) : [],
      last: version?.older === index + 1 ? this.#walker(version, index + 1).steps([older]) : [],
    }
  }

  /** Finds the objects without a required field that the version may omit. */
  #walker(version: Omitting, stage: number): Walker {
    const lookup = this.#history.shapes.lookupAt(stage)
    const last = (nodes: readonly Schema[], around: readonly Schema[]): Step[] => {
      const holder = intersectionOf(...around, ...nodes)
      // An object that has lost its tag may be taken for another branch, so the fields of them all count.
      const omittable = facets(holder, lookup).flatMap((node) =>
        Object.entries(node.properties ?? {}).flatMap(([name, field]) =>
          this.mayTake(field, version, stage) ? name : [],
        ),
      )
      const names = [...fieldsOf(holder, lookup)].flatMap(([name, field]) =>
        isDemanded(field, lookup) && omittable.includes(name) ? name : [],
      )
      if (names.length === 0) return []
      const pick = (value: unknown): number => {
        const object = runtime.asObject(value)
        const lacking = object && names.find((name) => readField(object, name) === undefined)
        if (lacking === undefined) return -1
        if (stage === version.older) return 0
        // Otherwise it would pass for omitted, and a faulty value would go missing in silence.
        throw new Unfit(`an object lacks the required field ${JSON.stringify(lacking)}`, [], undefined)
      }
      return [
        {
          op: 'choose',
          union: `lacks ${serial(pick)}`,
          picker: () => pick,
          branches: [[leaveOut(version.change)]],
          among: { schemas: [[holder]], lookup },
        },
      ]
    }
    const key = `${stage} ${version.older} ${[...version.identities]}`
    return cached(this.#walkers, key, () => new Walker({ lookup, reaches: isContainer, last }))
  }
}
