import { cached } from '../cached.js'
import type { History } from '../history/history.js'
import { mentionsOf, ownersOf } from '../history/owners.js'
import type { Check, Round } from '../history/records.js'
import { type Direction, drop, identityOf, type Step } from '../history/steps/steps.js'
import { roundPass } from '../history/walk/round-pass.js'
import { type Pass, Walker } from '../history/walk/walker.js'
import type { View } from '../schema/emit.js'
import { defaultOf, fieldNames, isContainer } from '../schema/inspect.js'
import { openingsOf } from '../schema/openings.js'
import { IDENTITY, type Schema } from '../schema/schema.js'
import { serial } from '../schema/serial.js'
import { Projector } from '../schema/values/project.js'
import { Compiler } from './compile/compiler.js'
import { fillingOf } from './compile/filling.js'
import { FieldPaths } from './marked/field-paths.js'
import { respeller } from './marked/respeller.js'
import { Omissions } from './omission/omissions.js'
import { withMigratedSamples } from './samples.js'

/** The steps and compilers for one history, each made on first use. */
export class Migrations {
  readonly history: History
  readonly omissions: Omissions
  readonly #walkers = new Map<unknown, Walker>()
  readonly #compilers = new Map<string, Compiler>()
  readonly #fieldPaths = new Map<string, FieldPaths>()
  readonly #views = new Map<number, View>()

  constructor(history: History) {
    this.history = history
    this.omissions = new Omissions(history)
  }

  compiler(from: number, to: number): Compiler {
    return cached(
      this.#compilers,
      `${from} ${to}`,
      () =>
        new Compiler(from, to, this.history.timeline.changes, {
          filling: (value, written) => fillingOf(value, written, this),
          respeller: (step, waits) => respeller({ ...step, whole: { from, to }, waits }, this),
        }),
    )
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

  /** Migrates the paths of a schema's fields. */
  fieldPaths(node: Schema, from: number, to: number): FieldPaths {
    return cached(
      this.#fieldPaths,
      `${serial(node)} ${from} ${to}`,
      () => new FieldPaths(this.history, node, { from, to }),
    )
  }

  /** All the steps for a value of `node` between two versions. */
  between(node: Schema, from: number, to: number): Step[] {
    return [...this.start(node, from), ...this.through(node, from, to)]
  }

  /** What the instructions between any two stages do to the named schemas in `node`. */
  through(node: Schema, from: number, to: number): Step[] {
    const rounds = this.history.roundsReaching(mentionsOf(node), from, to)
    if (from >= to) return rounds.flatMap((round) => this.across(node, round, 'up'))
    const changes = this.history.changesReaching(mentionsOf(node))
    return changes.flatMap((index) => {
      const own = rounds.filter((round) => Math.floor(round.from) === index)
      const steps = own.flatMap((round) => this.across(node, round, 'down'))
      if (index < from || index + 1 > to) return steps
      const { first, last } = this.omissions.around(changes, index, node, node)
      return [...first, ...steps, ...last]
    })
  }

  defaultAt(schema: Schema, stage: number): unknown {
    const { lookup, finish } = this.view(stage)
    return defaultOf(finish(schema), (id) => {
      const target = lookup(id)
      return target && finish(target)
    })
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
    const run = new Projector(lookup, true, 'kept').of(node)
    return [{ op: 'call', run, fields: [...fieldNames(node, lookup)], change }]
  }

  /** What one round does to the named schemas in `node`, which is in the shape that the data starts from. */
  across(node: Schema, round: Round, direction: Direction): Step[] {
    const { from, to } = round
    const make = (): Walker => new Walker(roundPass(this.history, round, direction))
    return cached(this.#walkers, `${direction} ${from} ${to}`, make).steps([node])
  }

  /** Gives each absent field its default. With `shared`, not one that is each version's own to give. */
  defaults(node: Schema, stage: number, shared = false): Step[] {
    return this.#walk(`defaults ${stage} ${shared}`, node, stage, ({ lookup }) => ({
      reaches: isContainer,
      first: (nodes) =>
        nodes
          .flatMap((each) => Object.entries(each.properties ?? {}))
          .flatMap(([key, schema]): Step[] => {
            if (defaultOf(schema, lookup) === undefined) return []
            if (shared && this.history.lineages.of(identityOf(schema, lookup)).defaultVaries) return []
            return [{ op: 'fill', key, value: this.defaultAt(schema, stage) }]
          }),
    }))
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
