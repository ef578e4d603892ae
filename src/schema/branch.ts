import { fullFormats } from 'ajv-formats/dist/formats.js'
import { cached } from '../cached.js'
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
  matches,
  membersOf,
  typesOf,
} from './inspect.js'
import { jsonValue, readField } from './json.js'
import { type Lookup, type Schema, sameJson } from './schema.js'

/** One broken rule outweighs any number of undeclared fields. */
const BROKEN = 1e6
/** Values deeper than this say nothing more about the branch. It also bounds the work on cyclic data. */
const DEPTH = 8

/**
 * Finds the branch of a union that a value belongs to, or -1. A validator cannot: handlers return rows with dates,
 * getters and undeclared columns, which fit no branch or several. So the branch with the fewest broken rules wins,
 * then the one that leaves the fewest fields undeclared, then the first.
 */
export function branchPicker(branches: readonly Schema[], lookup: Lookup): (value: unknown) => number {
  const judge = cached(judges, lookup, () => new Judge(lookup))
  const types = branches.map((branch) => typesOf(branch, lookup))
  const byType = new Map<JsonType, number[]>()
  const tag = discriminatorOf(branches, types, lookup)
  return (input) => {
    const value = jsonValue(input)
    const type = jsonTypeOf(value)
    const tagged = type === 'object' ? tag?.branches.get(readField(value as Entries, tag.field)) : undefined
    if (tagged !== undefined) return tagged
    const candidates = cached(byType, type, () => types.flatMap((each, index) => (each.includes(type) ? [index] : [])))
    if (candidates.length < 2) return candidates[0] ?? -1
    let best = -1
    let least = Number.POSITIVE_INFINITY
    for (const index of candidates) {
      const misfit = judge.misfit(branches[index] as Schema, value, 0)
      if (misfit >= least) continue
      best = index
      least = misfit
    }
    return best
  }
}

/** Picks 0, for `then`, when a value breaks no rule of the condition, and otherwise 1, for `else`. */
export function outcomePicker(condition: Schema, lookup: Lookup): (value: unknown) => number {
  const judge = cached(judges, lookup, () => new Judge(lookup))
  return (value) => (judge.misfit(condition, value, 0) < BROKEN ? 0 : 1)
}

/** How far a value is from a schema: the rules that it breaks, and the fields that the schema does not declare. */
export function distance(schema: Schema, lookup: Lookup, value: unknown): { broken: number; undeclared: number } {
  const misfit = cached(judges, lookup, () => new Judge(lookup)).misfit(schema, value, 0)
  return { broken: Math.floor(misfit / BROKEN), undeclared: misfit % BROKEN }
}

type Entries = Record<string, unknown>

/** A field whose constant value names the branch, in every object branch. */
function discriminatorOf(
  branches: readonly Schema[],
  types: readonly JsonType[][],
  lookup: Lookup,
): { field: string; branches: Map<unknown, number> } | undefined {
  const objects = branches.flatMap((branch, index) =>
    types[index]?.includes('object') ? [{ index, fields: fieldsOf(branch, lookup) }] : [],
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

interface Facts {
  nodes: Schema[]
  types: JsonType[]
  fields: Map<string, Field>
  names: Set<string>
  required: string[]
}

const judges = new WeakMap<Lookup, Judge>()

class Judge {
  readonly #lookup: Lookup
  readonly #facts = new WeakMap<Schema, Facts>()

  constructor(lookup: Lookup) {
    this.#lookup = lookup
  }

  /** `beside` holds the fields that the schemas around a union declare. */
  misfit(schema: Schema, input: unknown, depth: number, beside?: ReadonlySet<string>): number {
    if (depth > DEPTH) return 0
    const value = jsonValue(input)
    const type = jsonTypeOf(value)
    const facts = cached(this.#facts, schema, () => this.#learn(schema))
    if (!facts.types.includes(type)) return BROKEN
    let total = 0
    let union = false
    for (const node of facts.nodes) {
      if (breaksRule(node, value)) total += BROKEN
      if (Array.isArray(value)) total += this.#items(node, value, depth)
      const branches = branchesOf(node)
      if (branches.length === 0) continue
      union = true
      const declared = new Set([...(beside ?? []), ...facts.fields.keys()])
      total += Math.min(...branches.map((branch) => this.misfit(branch, value, depth + 0.25, declared)))
    }
    if (type !== 'object') return total
    total += this.#fields(facts, value as Entries, depth)
    return union ? total : total + this.#undeclared(facts, value as Entries, depth, beside)
  }

  #learn(schema: Schema): Facts {
    const lookup = this.#lookup
    const nodes = conjuncts(schema, lookup)
    const fields = fieldsOf(schema, lookup)
    const required = nodes
      .flatMap((node) => node.required ?? [])
      .filter((name) => defaultOf(fields.get(name)?.schema ?? {}, lookup) === undefined)
    return { nodes, fields, required, types: typesOf(schema, lookup), names: fieldNames(schema, lookup) }
  }

  #items(node: Schema, items: unknown[], depth: number): number {
    const { tuple, rest } = itemsOf(node)
    return items.reduce<number>((total, item, index) => {
      const schema = tuple[index] ?? rest
      return schema ? total + this.misfit(schema, item, depth + 1) : total
    }, 0)
  }

  #fields(facts: Facts, value: Entries, depth: number): number {
    let total = facts.required.filter((name) => readField(value, name) === undefined).length * BROKEN
    for (const [name, { schema }] of facts.fields) {
      const field = readField(value, name)
      if (field !== undefined) total += this.misfit(schema, field, depth + 1)
    }
    return total
  }

  #undeclared(facts: Facts, value: Entries, depth: number, beside?: ReadonlySet<string>): number {
    const closed = facts.nodes.some((node) => node.additionalProperties === false)
    let total = 0
    for (const key of Object.keys(value)) {
      if (facts.names.has(key) || beside?.has(key) || value[key] === undefined) continue
      const schema = entrySchema(facts.nodes, key)
      if (schema) total += 0.5 + this.misfit(schema, value[key], depth + 1)
      else total += closed ? 1.25 : 1
    }
    return total
  }
}

function breaksRule(node: Schema, value: unknown): boolean {
  if ('const' in node && !sameJson(node.const, value)) return true
  if (node.enum && !node.enum.some((member) => sameJson(member, value))) return true
  if (typeof value === 'string') {
    const { pattern, format, minLength, maxLength } = node
    if (typeof pattern === 'string' && !matches(pattern, value)) return true
    return outside(value.length, minLength, maxLength) || (typeof format === 'string' && breaksFormat(format, value))
  }
  if (typeof value === 'number') {
    if ([node.type].flat().includes('integer') && !Number.isInteger(value)) return true
    const { exclusiveMinimum: above, exclusiveMaximum: below } = node
    return outside(value, node.minimum, node.maximum) || value <= (above as number) || value >= (below as number)
  }
  return Array.isArray(value) && outside(value.length, node.minItems, node.maxItems)
}

function outside(size: number, minimum: unknown, maximum: unknown): boolean {
  return size < (minimum as number) || size > (maximum as number)
}

function breaksFormat(name: string, text: string): boolean {
  const format: unknown = Object.hasOwn(fullFormats, name) ? fullFormats[name as keyof typeof fullFormats] : undefined
  const { validate = format, type = 'string' } = (format ?? {}) as { validate?: unknown; type?: string }
  if (validate instanceof RegExp) return !validate.test(text)
  return typeof validate === 'function' && type === 'string' && !validate(text)
}
