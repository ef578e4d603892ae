import { cached } from '../../cached.js'
import { accepts } from '../../schema/model/accepts.js'
import { alternativesOf } from '../../schema/model/alternatives.js'
import { coversType, type Shape, tupleOf, typeOfValue } from '../../schema/model/shape.js'
import type { Reader } from '../source.js'
import { scalarsNear } from './scalars.js'

/** The schemas that one side has for a place in a value. */
export interface Side {
  reader: Reader
  /** What the values have to fit. */
  schema: unknown
  /** What the other branches of a union have there. Their bounds are worth trying. */
  rivals: readonly unknown[]
}

/** One kind of value of a side, and all the kinds around it. */
interface Kind {
  reader: Reader
  shape: Shape
  near: readonly Shape[]
}

const MAX_DEPTH = 8
/** Optional fields are tried this far down, and only required ones below. */
const VARIED_DEPTH = 3
const VALUES_PER_FIELD = 24
const MAX_ITEMS = 1000
/** Unions within unions multiply, so one search looks at no more pairs of objects or lists than this. */
const MAX_PAIRS = 20_000

/** Makes small values that a sender's schema and a receiver's both allow. They hold only fields that the sender declares. */
export class CommonValues {
  readonly #kinds = new Map<Shape, Shape[]>()
  #pairs = 0;

  /** The smallest come first. They are likely to fit both sides, not sure to. */
  *candidates(sender: Side, receiver: Side, depth = 0): Generator<unknown> {
    const [ours, theirs] = [this.#kindsOf(sender), this.#kindsOf(receiver)]
    yield* scalarsOf(ours, theirs)
    for (const sent of depth < MAX_DEPTH ? ours : []) {
      const type = sent.shape.types?.[0]
      if (type !== 'object' && type !== 'array') continue
      for (const wanted of theirs.filter(({ shape }) => shape.types?.[0] === type)) {
        if (this.#pairs++ > MAX_PAIRS) return
        yield* type === 'object' ? this.#objects(sent, wanted, depth) : this.#lists(sent, wanted, depth)
      }
    }
    yield null
  }

  #kindsOf({ reader, schema, rivals }: Side): Kind[] {
    const split = (each: unknown): Shape[] => {
      const shape = reader.read(each)
      return cached(this.#kinds, shape, () => alternativesOf(reader, shape))
    }
    const near = [...new Set([schema, ...rivals])].flatMap(split)
    return split(schema).map((shape) => ({ reader, shape, near }))
  }

  #inner(sender: Side, receiver: Side, depth: number, limit: number): unknown[] {
    const values: unknown[] = []
    for (const value of this.candidates(sender, receiver, depth + 1)) {
      if ([sender, receiver].every(({ reader, schema }) => accepts(reader.source, schema, value))) values.push(value)
      if (values.length >= limit) break
    }
    return values
  }

  *#objects(sent: Kind, wanted: Kind, depth: number): Generator<unknown> {
    const valuesOf = (name: string, limit: number): unknown[] => {
      const sender = fieldIn(wanted.shape, name) === false ? undefined : sentField(sent, name)
      return sender
        ? this.#inner(
            sender,
            inside(wanted, (shape) => fieldIn(shape, name)),
            depth,
            limit,
          )
        : []
    }
    const least: [string, unknown][] = []
    for (const name of new Set([...wanted.shape.required, ...sent.shape.required])) {
      const values = valuesOf(name, 1)
      if (values.length === 0) return
      least.push([name, values[0]])
    }
    yield Object.fromEntries(least)
    const most = new Map(least)
    const names = depth < VARIED_DEPTH ? [sent.shape, wanted.shape].flatMap(({ fields }) => [...fields.keys()]) : []
    for (const name of new Set([...most.keys(), ...names])) {
      for (const value of valuesOf(name, depth < VARIED_DEPTH ? VALUES_PER_FIELD : 2)) {
        if (!most.has(name)) most.set(name, value)
        yield Object.fromEntries([...least, [name, value]])
      }
    }
    yield Object.fromEntries(most)
  }

  *#lists(sent: Kind, wanted: Kind, depth: number): Generator<unknown> {
    const valuesAt = (index: number): unknown[] => {
      const item = (shape: Shape): unknown => tupleOf(shape)[index] ?? shape.children.get('items')
      return this.#inner(inside(sent, item), inside(wanted, item), depth, VALUES_PER_FIELD)
    }
    const fixed = Math.max(tupleOf(sent.shape).length, tupleOf(wanted.shape).length)
    const values = Array.from({ length: fixed + 1 }, (_, index) => valuesAt(index))
    const bounds = [...sent.near, ...wanted.near].flatMap(({ keywords }) =>
      ['minItems', 'maxItems'].flatMap((name) => (keywords.has(name) ? Number(keywords.get(name)) : [])),
    )
    for (const length of new Set([0, 1, fixed, ...bounds.flatMap((bound) => [bound, bound + 1])])) {
      if (length > MAX_ITEMS) continue
      const choices = Array.from({ length }, (_, index) => values[Math.min(index, fixed)] as unknown[])
      if (choices.some((each) => each.length === 0)) continue
      for (const first of choices[0]?.keys() ?? [0])
        yield choices.map((each, index) => each[(first + index) % each.length])
    }
  }
}

function scalarsOf(ours: Kind[], theirs: Kind[]): unknown[] {
  const [first, second] = [ours, theirs].map((kinds) =>
    kinds
      .map(({ shape }) => shape)
      .filter(({ members, types }) => members || !/^(object|array)$/.test(types?.[0] ?? '')),
  ) as [Shape[], Shape[]]
  if (first.length === 0 || second.length === 0) return []
  const listed = [first, second].find((shapes) => shapes.every(({ members }) => members))
  const values =
    listed?.flatMap(({ members = [] }) => members) ??
    scalarsNear([...first, ...second, ...(ours[0] as Kind).near, ...(theirs[0] as Kind).near])
  return values.filter((value) =>
    [first, second].every((shapes) => shapes.some(({ types }) => coversType(types, typeOfValue(value)))),
  )
}

function fieldIn({ fields, children }: Shape, name: string): unknown {
  return fields.get(name) ?? children.get('additionalProperties')
}

function inside({ reader, shape, near }: Kind, pick: (shape: Shape) => unknown): Side {
  return { reader, schema: pick(shape) ?? true, rivals: near.flatMap((each) => pick(each) ?? []) }
}

/** A client sends what its branch or another declares, and any name where its branch names none. */
function sentField(sent: Kind, name: string): Side | undefined {
  if (fieldIn(sent.shape, name) === false) return undefined
  const side = inside(sent, (shape) => fieldIn(shape, name))
  const { fields, required } = sent.shape
  if (fields.has(name) || side.schema !== true) return side
  const declared = sent.near.find((shape) => shape.fields.has(name))
  if (declared) return { ...side, schema: declared.fields.get(name) }
  return fields.size + required.size === 0 || sent.near.some((shape) => shape.required.has(name)) ? side : undefined
}
