import { cached } from '../../cached.js'
import { isDate } from '../../realm.js'
import { scratch } from '../../scratch.js'
import { conditionsOf } from '../composition.js'
import {
  branchesOf,
  conjuncts,
  defaultOf,
  entrySchema,
  type Field,
  fieldNames,
  fieldsOf,
  itemsOf,
  type JsonType,
  jsonTypeOf,
  membersOf,
  referenceOf,
  typesOf,
} from '../inspect.js'
import { isRecord, type Lookup, type Schema } from '../schema.js'
import { jsonValue, readField } from './json.js'
import { asWritten } from './scalars.js'
import { breaksRule } from './value-rules.js'

/** One broken rule outweighs any number of undeclared fields. */
export const BROKEN = 1e8

type Entries = Record<string, unknown>

interface Facts {
  nodes: Schema[]
  types: JsonType[]
  fields: Map<string, Field>
  names: Set<string>
  required: string[]
}

/** The schemas that describe the same value from further out, and the fields that they declare. */
interface Around {
  schemas: readonly Schema[]
  names: ReadonlySet<string>
}

export interface Tag {
  field: string
  branches: Map<unknown, number>
}

const judges = new WeakMap<Lookup, Judge>()

export function judgeFor(lookup: Lookup): Judge {
  return cached(judges, lookup, () => new Judge(lookup))
}

/**
 * Measures how far a value is from a schema, at any depth. A run remembers each object's measure against each schema, so
 * the unions at all levels of a tree cost one pass over it.
 */
export class Judge {
  readonly #lookup: Lookup
  readonly #facts = new WeakMap<Schema, Facts>()
  readonly #tags = new WeakMap<readonly Schema[], Tag | undefined>()

  constructor(lookup: Lookup) {
    this.#lookup = lookup
  }

  misfit(schema: Schema, value: unknown): number {
    if (typeof value !== 'object' || value === null || isDate(value)) return this.#measure(schema, value)
    const known = cached(
      scratch(this, () => new Map<unknown, Map<object, number>>()),
      Object.keys(schema).length === 1 ? (referenceOf(schema) ?? schema) : schema,
      () => new Map(),
    )
    let misfit = known.get(value)
    if (misfit !== undefined) return misfit
    // Data that leads back to itself has nothing new to say.
    known.set(value, 0)
    misfit = this.#measure(schema, value)
    // One that holds no object costs little, and may be a converter's to change.
    if (Object.values(value).some((inner) => typeof inner === 'object' && inner !== null)) known.set(value, misfit)
    else known.delete(value)
    return misfit
  }

  /** The branch that an object names by a field which has a constant in every object branch. */
  tagged(branches: readonly Schema[], value: Entries): number | undefined {
    const tag = cached(this.#tags, branches, () => tagOf(branches, this.#lookup))
    if (!tag) return undefined
    const given = readField(value, tag.field)
    const [member] = tag.branches.keys()
    return tag.branches.get(given) ?? tag.branches.get(plain(asWritten(given, [typeof member])))
  }

  #measure(schema: Schema, input: unknown, around?: Around): number {
    if (around?.schemas.includes(schema)) return BROKEN
    const value = plain(jsonValue(input))
    const type = jsonTypeOf(value)
    const facts = cached(this.#facts, schema, () => this.#learn(schema))
    if (!facts.types.includes(type)) return BROKEN
    const inside = (inner: Schema): number =>
      this.#measure(inner, value, {
        schemas: [...(around?.schemas ?? []), schema],
        names: new Set([...(around?.names ?? []), ...facts.fields.keys()]),
      })
    const broken = (inner: Schema): number => Math.floor(inside(inner) / BROKEN) * BROKEN
    let total = 0
    let union = false
    for (const node of facts.nodes) {
      if (breaksRule(node, value) || (isRecord(node.not) && broken(node.not) === 0)) total += BROKEN
      if (Array.isArray(value)) total += this.#items(node, value)
      for (const { test, passed, failed } of conditionsOf(node)) {
        for (const outcome of broken(test) === 0 ? passed : failed) total += broken(outcome)
      }
      const branches = branchesOf(node)
      if (branches.length === 0) continue
      union = true
      const tagged = type === 'object' ? this.tagged(branches, value as Entries) : undefined
      total += Math.min(...(tagged === undefined ? branches : branches.slice(tagged, tagged + 1)).map(inside))
    }
    if (type !== 'object') return total
    total += this.#fields(facts, value as Entries)
    return union ? total : total + this.#undeclared(facts, value as Entries, around?.names)
  }

  #learn(schema: Schema): Facts {
    const lookup = this.#lookup
    const nodes = conjuncts(schema, lookup)
    const fields = fieldsOf(schema, lookup)
    const required = nodes
      .flatMap((node) => (Array.isArray(node.required) ? node.required : []))
      .filter((name) => defaultOf(fields.get(name)?.schema ?? {}, lookup) === undefined)
    return { nodes, fields, required, types: typesOf(schema, lookup), names: fieldNames(schema, lookup) }
  }

  #items(node: Schema, items: unknown[]): number {
    const { tuple, rest } = itemsOf(node)
    const { contains, minContains = 1, maxContains = items.length } = node
    const found = isRecord(contains) ? items.filter((item) => this.misfit(contains, item) < BROKEN).length : undefined
    const isMissing = found !== undefined && (found < Number(minContains) || found > Number(maxContains))
    return items.reduce<number>(
      (total, item, index) => {
        const schema = tuple[index] ?? rest
        return schema ? total + this.misfit(schema, item) : total
      },
      isMissing ? BROKEN : 0,
    )
  }

  #fields(facts: Facts, value: Entries): number {
    let total = facts.required.filter((name) => readField(value, name) === undefined).length * BROKEN
    for (const [name, { schema }] of facts.fields) {
      const field = readField(value, name)
      if (field !== undefined) total += this.misfit(schema, field)
    }
    return total
  }

  #undeclared(facts: Facts, value: Entries, beside?: ReadonlySet<string>): number {
    const closed = facts.nodes.some((node) => node.additionalProperties === false)
    const names = facts.nodes.map((node) => node.propertyNames).filter(isRecord)
    let total = 0
    for (const key of Object.keys(value)) {
      if (names.some((schema) => this.misfit(schema, key) >= BROKEN)) total += BROKEN
      if (facts.names.has(key) || beside?.has(key) || value[key] === undefined) continue
      const schema = entrySchema(facts.nodes, key)
      if (schema) total += 0.5 + this.misfit(schema, value[key])
      else total += closed ? 1.25 : 1
    }
    return total
  }
}

function plain(value: unknown): unknown {
  return typeof value === 'bigint' ? Number(value) : value
}

/** The field that has a constant in every object branch of a union, and the branch of each constant. */
export function tagOf(branches: readonly Schema[], lookup: Lookup): Tag | undefined {
  const objects = branches.flatMap((branch, index) =>
    typesOf(branch, lookup).includes('object') ? [{ index, fields: fieldsOf(branch, lookup) }] : [],
  )
  for (const field of objects[0]?.fields.keys() ?? []) {
    const tags = objects.map(({ index, fields }) =>
      membersOf(fields.get(field)?.schema ?? {}, lookup).map((member) => [member, index] as const),
    )
    const found = new Map(tags.flat())
    if (tags.every((each) => each.length > 0) && found.size === tags.flat().length) return { field, branches: found }
  }
  return undefined
}
