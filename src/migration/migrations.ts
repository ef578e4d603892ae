import { cached } from '../cached.js'
import type { History } from '../history/history.js'
import { mentionsOf, ownersOf } from '../history/owners.js'
import type { Check } from '../history/records.js'
import { type Direction, drop, identityOf, type Step } from '../history/steps.js'
import type { View } from '../schema/emit.js'
import { defaultOf, fieldNames, fieldsOf, isContainer } from '../schema/inspect.js'
import { openingsOf } from '../schema/openings.js'
import { Projector } from '../schema/project.js'
import { IDENTITY, type Schema } from '../schema/schema.js'
import { Compiler } from './compiler.js'
import { withMigratedSamples } from './samples.js'
import { type Pass, Walker } from './walker.js'

/** The steps and compilers for one history, each made on first use. */
export class Migrations {
  readonly history: History
  readonly #walkers = new Map<unknown, Walker>()
  readonly #compilers = new Map<string, Compiler>()
  readonly #views = new Map<number, View>()

  constructor(history: History) {
    this.history = history
  }

  compiler(from: number, to: number): Compiler {
    return cached(this.#compilers, `${from} ${to}`, () => new Compiler(from, to))
  }

  /** The named schemas at a stage, with defaults and examples in that stage's shape. */
  view(stage: number): View {
    const { shapes } = this.history
    return cached(this.#views, stage, () => ({
      lookup: shapes.lookupAt(stage),
      nameOf: (id) => shapes.nameAt(id, stage),
      finish: (node) => withMigratedSamples(node, stage, this),
    }))
  }

  /** All the steps for a value of `node` between two stages. */
  between(node: Schema, from: number, to: number): Step[] {
    const crossed = this.history
      .changesReaching(mentionsOf(node))
      .filter((index) => index >= Math.min(from, to) && index < Math.max(from, to))
    const direction = from < to ? 'down' : 'up'
    if (direction === 'up') crossed.reverse()
    return [...this.start(node, from), ...crossed.flatMap((index) => this.across(node, index, direction))]
  }

  /** Drops the fields that a stage lacks and another version declares, so that none can be smuggled across. */
  start(node: Schema, stage: number): Step[] {
    const { lineages } = this.history
    return this.#walk(`start ${stage}`, node, stage, ({ lookup }) => ({
      reaches: isContainer,
      first: (nodes, around) => {
        const foreign = new Set(nodes.flatMap((each) => [...lineages.namesOf(each[IDENTITY])]))
        if (foreign.size === 0) return []
        for (const each of nodes) for (const name of fieldNames(each, lookup)) foreign.delete(name)
        for (const each of around) for (const name of Object.keys(each.properties ?? {})) foreign.delete(name)
        return drop([...foreign])
      },
    }))
  }

  /**
   * Leaves out what `node` does not declare, if one of the older schemas that the value may end in would let it through.
   * Otherwise that is left to the end, where it costs nothing.
   */
  filterFirst(node: Schema, from: number, ends: readonly Schema[], to: number): Step[] {
    const { shapes, timeline } = this.history
    const change = timeline.changes[from]
    const lookup = shapes.lookupAt(from)
    const own = openingsOf([node], lookup)
    if (!change || [...openingsOf(ends, shapes.lookupAt(to))].every((opening) => own.has(opening))) return []
    const run = new Projector(lookup, true, true).of([node])
    return [{ op: 'call', run, fields: [...fieldNames(node, lookup)], change }]
  }

  /** What one change does to the named schemas in `node`, which is in the shape that the data starts from. */
  across(node: Schema, index: number, direction: Direction): Step[] {
    const crossings = this.history.records[index]?.crossings
    return this.#walk(`${direction} ${index}`, node, direction === 'down' ? index : index + 1, () => ({
      reaches: (each) => mentionsOf(each).size > 0,
      // A schema that extends another comes after it.
      last: (nodes) => {
        // An instruction that names two schemas of one object acts on it once.
        const actors = new Map<unknown, string>()
        return nodes
          .toReversed()
          .flatMap(ownersOf)
          .flatMap(({ key }) => {
            const crossing = crossings?.get(key)
            const steps = crossing ? [...crossing.converters[direction], ...crossing.moves[direction]] : []
            return steps.filter((step) => cached(actors, step.source ?? step, () => key) === key)
          })
      },
    }))
  }

  /** Gives each absent field its default. With `shared`, not one that is each version's own to give. */
  defaults(node: Schema, stage: number, shared = false): Step[] {
    return this.#walk(`defaults ${stage} ${shared}`, node, stage, () => {
      const { lookup, finish } = this.view(stage)
      const finished: typeof lookup = (id) => {
        const target = lookup(id)
        return target && finish(target)
      }
      return {
        reaches: isContainer,
        first: (nodes) =>
          nodes
            .flatMap((each) => [...fieldsOf({ properties: each.properties }, lookup)])
            .flatMap(([key, field]): Step[] => {
              if (defaultOf(field.schema, lookup) === undefined) return []
              if (shared && this.history.lineages.of(identityOf(field.schema, lookup)).defaultVaries) return []
              return [{ op: 'fill', key, value: defaultOf(finish(field.schema), finished) }]
            }),
      }
    })
  }

  /** Runs a validator on each value of its schema. */
  check(node: Schema, check: Check): Step[] {
    return this.#walk(check, node, check.first, () => ({
      reaches: (each) => mentionsOf(each).size > 0,
      last: (nodes) => (nodes.flatMap(ownersOf).some(({ id }) => id === check.key) ? [check.step] : []),
    }))
  }

  #walk(key: unknown, node: Schema, stage: number, make: (base: Pick<Pass, 'lookup'>) => Omit<Pass, 'lookup'>): Step[] {
    const lookup = this.history.shapes.lookupAt(stage)
    return cached(this.#walkers, key, () => new Walker({ lookup, ...make({ lookup }) })).steps([node])
  }
}
