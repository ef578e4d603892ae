import { cached } from '../../cached.js'
import type { References } from '../references/references.js'
import { isRecord } from '../schema.js'
import { reachable } from '../walk.js'
import { intersect } from './intersect.js'
import { ownShape } from './own-shape.js'
import { agreed, constrains, emptyShape, type Shape, typeList, typeOfValue, UNRESOLVED, unionsOf } from './shape.js'

export type JsonType = 'object' | 'array' | 'string' | 'number' | 'boolean' | 'null'

const ALL_TYPES: readonly JsonType[] = ['object', 'array', 'string', 'number', 'boolean', 'null']

/** Reads schemas into shapes, each once and only when asked. The named schemas must not change while it is in use. */
export class ShapeReader<Source extends References = References> {
  readonly source: Source
  readonly #uses = new Map<unknown, Shape>()
  readonly #bodies = new Map<unknown, Shape>()

  constructor(source: Source) {
    this.source = source
  }

  /** A schema where it is used. A named one stays a reference, even when it is written in place. */
  read(schema: unknown): Shape {
    const target = this.source.nameOf(schema)
    return target === undefined
      ? this.#body(schema)
      : cached(this.#uses, schema, () => ({ ...emptyShape(schema), target }))
  }

  definition(name: string): Shape {
    return this.#body(this.source.definition(name))
  }

  /** What a shape allows once its reference, if it is one, is followed. */
  expand(shape: Shape): Shape {
    if (shape.target === undefined) return shape
    const seen = new Set<string>()
    let current = shape
    while (current.target !== undefined) {
      const inner = seen.has(current.target) ? emptyShape(true) : this.definition(current.target)
      seen.add(current.target)
      current = { ...wrap(current, inner), raw: inner.raw }
    }
    return current
  }

  /** A use of a named schema, and the same as a use of each schema that this is only another name for. */
  aliasesOf(use: Shape): Shape[] {
    const uses = [use]
    for (const current of uses) {
      const inner = this.definition(current.target as string)
      const isNew = inner.target !== undefined && uses.every(({ target }) => target !== inner.target)
      if (isNew) uses.push({ ...wrap(current, inner), raw: current.raw })
    }
    return uses
  }

  /** The JSON types that values of a shape can have, through its references and unions. */
  typesOf(use: Shape, trail: readonly unknown[] = []): JsonType[] {
    const shape = this.expand(use)
    if (trail.includes(shape.raw)) return []
    const stated: readonly string[] =
      shape.members?.map(typeOfValue) ?? shape.types ?? (shape.implied ? [shape.implied] : ALL_TYPES)
    const unions = unionsOf(shape).map((branches) =>
      branches.flatMap((branch) => this.typesOf(this.read(branch), [...trail, shape.raw])),
    )
    return ALL_TYPES.filter((type) => {
      if (type === 'null' && shape.takesNull) return true
      const isStated = stated.includes(type) || (type === 'number' && stated.includes('integer'))
      return isStated && unions.every((types) => types.includes(type))
    })
  }

  acceptsNull(shape: Shape): boolean {
    return this.typesOf(shape).includes('null')
  }

  /** The named schemas that a shape is made of: its target, its bases and, if asked, its branches, and theirs in turn. */
  namesIn(shape: Shape, { branches = false } = {}): Set<string> {
    const namesOf = ({ target, bases }: Shape): readonly string[] => (target === undefined ? bases : [target])
    const parts = reachable([shape], (part) => [
      ...namesOf(part).map((name) => this.definition(name)),
      ...(branches ? unionsOf(part).flat() : []).map((branch) => this.read(branch)),
    ])
    return new Set([...parts].flatMap(namesOf))
  }

  #body(schema: unknown): Shape {
    let shape = this.#bodies.get(schema)
    if (shape) return shape
    shape = schema === false ? { ...emptyShape(schema), types: [] } : emptyShape(schema)
    // Stored first, so that a schema that is its own part or branch reads as "anything" there.
    this.#bodies.set(schema, shape)
    if (isRecord(schema)) {
      shape = this.#compose(schema)
      this.#bodies.set(schema, shape)
    }
    return shape
  }

  #compose(schema: Record<string, unknown>): Shape {
    const own = ownShape(schema)
    const parts = Array.isArray(schema.allOf) ? schema.allOf.map((part) => this.read(part)) : []
    if (typeof schema.$ref === 'string') parts.push(this.#reference(schema.$ref, schema))
    if (Array.isArray(schema.anyOf)) parts.push(this.#union(schema.anyOf, false))
    if (Array.isArray(schema.oneOf)) parts.push(this.#union(schema.oneOf, true))
    if (parts.length === 0) return own
    const [first] = parts
    if (first && first.target === undefined && Object.keys(schema).join() === '$ref') return first

    // A part can only narrow, so one that says no more than `nullable` does not let null past the others.
    const notes = parts.filter((part) => !constrains(part))
    const use = { ...notes.reduce((outer, part) => intersect(outer, part), own), takesNull: own.takesNull }
    const [only, ...others] = parts.filter(constrains)
    if (!only) return use
    // The keyword lets null past the parts. A `null` among the types does not.
    const takesNull = schema.nullable === true
    if (others.length === 0 && this.#addsNothing(use, only)) return wrap({ ...use, takesNull }, only)
    const merged = [only, ...others].reduce((result, part) => this.#intersect(result, this.#asBase(part)), use)
    return { ...merged, takesNull: merged.takesNull || takesNull }
  }

  #intersect(first: Shape, second: Shape): Shape {
    const admitsNull = (shape: Shape): boolean =>
      shape.takesNull || this.acceptsNull({ ...shape, raw: undefined, implied: undefined })
    const takesNull = (first.takesNull || second.takesNull) && admitsNull(first) && admitsNull(second)
    return { ...intersect(first, second), takesNull }
  }

  #asBase(part: Shape): Shape {
    const { target } = part
    if (target === undefined) return part
    const base = this.expand(part)
    const origins = new Map([...base.fields.keys()].map((name) => [name, base.origins.get(name) ?? target]))
    return { ...base, bases: [target], origins }
  }

  /** Generators often repeat the type beside a reference, to give `nullable` something to stand on. */
  #addsNothing(outer: Shape, inner: Shape): boolean {
    if (constrains({ ...outer, types: undefined })) return false
    if (outer.types === undefined) return true
    const { types, takesNull } = this.expand(inner)
    return outer.types.join() === types?.join() && (outer.takesNull || !takesNull)
  }

  #reference(ref: string, holder: object): Shape {
    const referent = this.source.resolve(ref, holder)
    if (!referent) return { ...emptyShape({ $ref: ref }), keywords: new Map([[UNRESOLVED, ref]]) }
    return referent.name === undefined ? this.#body(referent.value) : { ...emptyShape(ref), target: referent.name }
  }

  #union(schemas: unknown[], exclusive: boolean): Shape {
    let takesNull = false
    const branches = schemas.flatMap((schema) => {
      const shape = this.read(schema)
      takesNull ||= shape.takesNull
      if (shape.types?.length === 0) return []
      return shape.branches && !constrains({ ...shape, branches: undefined }) ? shape.branches : [schema]
    })
    const shapes = branches.map((branch) => this.read(branch))
    const union = { ...emptyShape(schemas), takesNull }
    // A union that only adds null to another is still that one, also if it is a `oneOf`.
    const valued = schemas.map((schema) => this.read(schema)).filter(({ types }) => types?.length !== 0)
    if (valued.length === 1 && valued[0]) return { ...valued[0], takesNull }
    if (!shapes.every((shape) => shape.members && shape.keywords.size === 0)) return { ...union, branches, exclusive }
    const types = typeList(shapes.flatMap((shape) => shape.types ?? []))
    return {
      ...union,
      ...agreed(
        types,
        shapes.flatMap((shape) => shape.members ?? []),
      ),
    }
  }
}

/** `inner` as `outer` uses it, where `outer` adds only nullability and keywords such as `default`. */
function wrap(outer: Shape, inner: Shape): Shape {
  return {
    ...inner,
    raw: outer.raw,
    takesNull: outer.takesNull || inner.takesNull,
    implied: inner.implied ?? outer.implied,
    keywords: outer.keywords.size === 0 ? inner.keywords : new Map([...inner.keywords, ...outer.keywords]),
    examples: outer.examples.length === 0 ? inner.examples : outer.examples,
  }
}
