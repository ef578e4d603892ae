import { cached, once } from '../../cached.js'
import { isDate } from '../../realm.js'
import { asOneRun } from '../../scratch.js'
import { branchesOf, conjuncts, entrySchema, itemsOf } from '../inspect.js'
import { isRecord, type Lookup, own, put, type Schema } from '../schema.js'
import { serial } from '../serial.js'
import { branchPicker, outcomePicker } from './branch.js'
import { jsonValue, readField } from './json.js'
import { asWritten, writtenTypes } from './scalars.js'

type Projection = (value: unknown) => unknown

/** What becomes of a date, or another value that stands for a scalar: it stays, or is what JSON or a response makes of it. */
export type Scalars = 'kept' | 'json' | 'written'

/**
 * Makes plain JSON data, with BigInts kept, out of whatever a handler may hold. With `filter` it keeps only what the
 * schema declares, as a response would. fast-json-stringify cannot do this: it does not finish on large cyclic schemas.
 */
export class Projector {
  readonly #lookup: Lookup
  readonly #filter: boolean
  readonly #scalars: Scalars
  readonly #known = new Map<string, Projection>()

  constructor(lookup: Lookup, filter: boolean, scalars: Scalars) {
    this.#lookup = lookup
    this.#filter = filter
    this.#scalars = scalars
  }

  of(schema: Schema): Projection {
    return asOneRun(this.#of([schema]))
  }

  /** `decided` are the unions and conditions whose branch is already among `schemas`. */
  #of(schemas: readonly Schema[], decided: readonly Schema[] = []): Projection {
    const key = [schemas, decided].map((list) => list.map(serial).join()).join('|')
    return cached(this.#known, key, () => {
      const build = once(() => this.#build(schemas, decided))
      if (this.#scalars === 'written') return (value) => build()(value)
      return (value) => (typeof value === 'object' && value !== null ? build()(value) : value)
    })
  }

  #build(schemas: readonly Schema[], decided: readonly Schema[]): Projection {
    const lookup = this.#lookup
    const nodes = [...new Set(schemas.flatMap((schema) => conjuncts(schema, lookup)))]
    const types = writtenTypes(schemas, lookup)
    const fork = nodes.find((node) => (branchesOf(node).length > 0 || node.if) && !decided.includes(node))
    if (fork) {
      const branches = fork.if ? [fork.then, fork.else].map((outcome) => (outcome ?? {}) as Schema) : branchesOf(fork)
      const pick = fork.if ? outcomePicker(fork.if as Schema, lookup) : branchPicker(branches, lookup)
      const projections = branches.map((branch) => this.#of([...schemas, branch], [...decided, fork]))
      const plain = this.#of([])
      const isWritten = this.#scalars === 'written' && types.length > 0
      return (value) => projections[pick(value)]?.(value) ?? plain(isWritten ? asWritten(value, types) : value)
    }
    if (this.#scalars === 'kept' && types.length > 0) return (input) => input
    const object = this.#object(nodes)
    const lists = nodes.map(itemsOf)
    const itemAt = (index: number): Projection =>
      this.#of(lists.flatMap<Schema>(({ tuple, rest }) => tuple[index] ?? rest ?? []))
    const tuple = Array.from({ length: Math.max(0, ...lists.map((list) => list.tuple.length)) }, (_, index) =>
      itemAt(index),
    )
    const rest = itemAt(tuple.length)
    const format = nodes.find((node) => node.format !== undefined)?.format
    return (given) => {
      const input = this.#scalars === 'written' && types.length > 0 ? asWritten(given, types, format) : given
      if (typeof input !== 'object' || input === null) return input
      const value = jsonValue(input)
      if (isDate(input) && format === 'date') return String(value).slice(0, 10)
      if (Array.isArray(value)) return value.map((item, index) => (tuple[index] ?? rest)(item) ?? null)
      return isRecord(value) && !ArrayBuffer.isView(value) ? object(value) : value
    }
  }

  #object(nodes: readonly Schema[]): (value: Record<string, unknown>) => unknown {
    const names = new Set(nodes.flatMap((node) => Object.keys(node.properties ?? {})))
    const fields = [...names].map(
      (name) => [name, this.#of(nodes.flatMap<Schema>((node) => own(node.properties, name) ?? []))] as const,
    )
    const typed = names.size > 0 || nodes.some((node) => [node.type].flat().includes('object'))
    const open = !this.#filter || !typed || nodes.some((node) => node.additionalProperties === true)
    const mapped = nodes.some((node) => node.patternProperties ?? typeof node.additionalProperties === 'object')
    return (value) => {
      const result: Record<string, unknown> = {}
      for (const [name, project] of fields) {
        const field = readField(value, name)
        if (field !== undefined) put(result, name, project(field))
      }
      for (const key of open || mapped ? Object.keys(value) : []) {
        const entry = names.has(key) ? undefined : value[key]
        if (entry === undefined || typeof entry === 'function') continue
        const schema = mapped ? entrySchema(nodes, key) : undefined
        if (schema || open) put(result, key, this.#of(schema ? [schema] : [])(entry))
      }
      return result
    }
  }
}
