import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import {
  branchesOf,
  conjuncts,
  entrySchema,
  facets,
  isDemanded,
  itemsOf,
  membersOf,
  outcomesOf,
} from '../../schema/inspect.js'
import { IDENTITY, type Lookup, own, type Schema } from '../../schema/schema.js'
import { branchPicker } from '../../schema/values/branch.js'
import { reachable } from '../../schema/walk.js'
import type { UnseenFields } from './unseen-fields.js'

/** What head says of the parts of a value. `nodes` are always the schemas that describe one object or list. */
export class HeadSchemas {
  readonly #history: History
  readonly #lookup: Lookup
  readonly #unseen: UnseenFields
  readonly #pickers = new Map<Schema, (value: unknown) => number>()
  readonly #parts = new Map<Schema, Schema[]>()
  readonly #members = new Map<Schema, unknown[]>()
  readonly #dropped = new Map<Schema, ReadonlySet<string>>()

  constructor(history: History, unseen: UnseenFields) {
    this.#history = history
    this.#lookup = history.shapes.lookupAt(0)
    this.#unseen = unseen
  }

  /** Some schemas, what they extend, and the branches that the value belongs to. */
  describing(value: unknown, schemas: readonly Schema[]): Schema[] {
    const branchOf = (union: Schema): Schema[] => {
      const branches = branchesOf(union)
      if (branches.length === 0) return []
      const branch = branches[cached(this.#pickers, union, () => branchPicker(branches, this.#lookup))(value)]
      return branch ? [branch] : []
    }
    const partsOf = (node: Schema): Schema[] =>
      cached(this.#parts, node, () => [...conjuncts(node, this.#lookup), ...outcomesOf(node)])
    return [...reachable(schemas, (node) => partsOf(node).concat(branchOf(node)))]
  }

  fieldNames(nodes: readonly Schema[]): string[] {
    return nodes.flatMap((node) => Object.keys(node.properties ?? {}))
  }

  field(nodes: readonly Schema[], name: string): Schema[] {
    return nodes.map((node) => own(node.properties, name)).filter((schema) => schema !== undefined)
  }

  /** Those of a record's entry. */
  entry(nodes: readonly Schema[], key: string): Schema[] {
    return nodes.flatMap<Schema>((node) => entrySchema([node], key) ?? [])
  }

  item(nodes: readonly Schema[], index: number): Schema[] {
    return nodes.map(itemsOf).flatMap<Schema>(({ tuple, rest }) => tuple[index] ?? rest ?? [])
  }

  isTuple(nodes: readonly Schema[]): boolean {
    return nodes.some((node) => itemsOf(node).tuple.length > 0)
  }

  members(nodes: readonly Schema[], name: string): unknown[] {
    return this.field(nodes, name).flatMap((schema) =>
      cached(this.#members, schema, () => membersOf(schema, this.#lookup)),
    )
  }

  /** The fields that an object must have, whatever its conditions say. */
  demanded(nodes: readonly Schema[]): string[] {
    const outcomes = nodes.flatMap(outcomesOf)
    return nodes
      .flatMap((node) => (outcomes.includes(node) ? [] : (node.required ?? [])))
      .filter((name) => this.field(nodes, name).every((schema) => isDemanded({ schema, required: true }, this.#lookup)))
  }

  /** Whether a client that leaves a field out does not mean to delete it: it cannot, or it has never seen it. */
  outlastsAbsence(nodes: readonly Schema[], name: string): boolean {
    const notes = this.field(nodes, name).flatMap((schema) => facets(schema, this.#lookup))
    return notes.some(({ readOnly, writeOnly }) => readOnly || writeOnly) || this.demanded(nodes).includes(name)
  }

  /** Whether the client's version may lack a field. */
  isDropped(nodes: readonly Schema[], name: string): boolean {
    const touched = (node: Schema): ReadonlySet<string> =>
      cached(this.#dropped, node, () => this.#history.lineages.namesOf(node[IDENTITY]))
    return this.#unseen.dropped.has(name) && nodes.some((node) => touched(node).has(name))
  }

  isGenerated(nodes: readonly Schema[], name: string): boolean {
    return this.#unseen.generated.has(name) && this.isDropped(nodes, name)
  }
}
