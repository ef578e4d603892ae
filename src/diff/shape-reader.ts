import { isRecord } from '../schema/schema.js'
import { intersect } from './intersect.js'
import { asArray, type JsonObject } from './json.js'
import { constrains, emptyShape, ownShape, type Shape } from './shape.js'
import type { Source } from './source.js'

/** Reads the schemas of one side into shapes, each once. */
export class ShapeReader {
  readonly source: Source
  readonly #uses = new Map<unknown, Shape>()
  readonly #bodies = new Map<unknown, Shape>()

  constructor(source: Source) {
    this.source = source
  }

  /** A schema where it is used. A named one stays a reference, even when it is written in place. */
  read(schema: unknown): Shape {
    const name = this.source.nameOf(schema)
    if (name === undefined) return this.#body(schema)
    let use = this.#uses.get(schema)
    if (!use) {
      use = { ...emptyShape(schema), target: name }
      this.#uses.set(schema, use)
    }
    return use
  }

  definition(name: string): Shape {
    return this.#body(this.source.named.get(name))
  }

  /** What a shape allows once its reference, if it is one, is followed. */
  expand(shape: Shape): Shape {
    const seen = new Set<string>()
    let current = shape
    while (current.target !== undefined) {
      const inner = seen.has(current.target) ? emptyShape(true) : this.definition(current.target)
      seen.add(current.target)
      current = { ...wrap(current, inner), raw: inner.raw }
    }
    return current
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

  #compose(schema: JsonObject): Shape {
    const own = ownShape(schema)
    const parts = asArray(schema.allOf).map((part) => this.read(part))
    if (typeof schema.$ref === 'string') parts.push(this.#reference(schema.$ref))
    if (Array.isArray(schema.anyOf)) parts.push(this.#union(schema.anyOf, false))
    if (Array.isArray(schema.oneOf)) parts.push(this.#union(schema.oneOf, true))
    if (parts.length === 0) return own
    const [first] = parts
    if (first && first.target === undefined && Object.keys(schema).join() === '$ref') return first

    // A part can only narrow, so one that says no more than `nullable` does not let null past the others.
    const use = { ...parts.filter((part) => !constrains(part)).reduce(wrap, own), nullable: own.nullable }
    const [only, ...others] = parts.filter(constrains)
    if (!only) return use
    if (others.length === 0 && this.#addsNothing(use, only)) return wrap(use, only)
    const merged = [only, ...others].reduce((result, part) => {
      const expanded = this.expand(part)
      return intersect(result, part.target === undefined ? expanded : { ...expanded, bases: [part.target] })
    }, use)
    return { ...merged, nullable: merged.nullable || schema.nullable === true }
  }

  /** Generators often repeat the type beside a reference, to give `nullable` something to stand on. */
  #addsNothing(outer: Shape, inner: Shape): boolean {
    if (constrains({ ...outer, types: undefined })) return false
    return outer.types === undefined || outer.types.join() === this.expand(inner).types?.join()
  }

  #reference(ref: string): Shape {
    const referent = this.source.resolve(ref)
    if (!referent) return { ...emptyShape({ $ref: ref }), keywords: new Map([['$ref', ref]]) }
    if (referent.name !== undefined) {
      return { ...emptyShape(ref), target: referent.name }
    }
    return this.#body(referent.value)
  }

  #union(schemas: unknown[], exclusive: boolean): Shape {
    let nullable = false
    const branches = schemas.flatMap((schema) => {
      const shape = this.read(schema)
      nullable ||= shape.nullable
      if (shape.types?.length === 0) return []
      return shape.branches && !constrains({ ...shape, branches: undefined }) ? shape.branches : [schema]
    })
    const shapes = branches.map((branch) => this.read(branch))
    const union = { ...emptyShape(schemas), nullable }
    if (shapes.length === 1 && shapes[0]) return { ...shapes[0], nullable }
    if (shapes.every((shape) => shape.members && shape.keywords.size === 0)) {
      const types = [...new Set(shapes.flatMap((shape) => shape.types ?? []))].sort()
      return {
        ...union,
        types,
        members: shapes.length > 0 ? shapes.flatMap((shape) => shape.members ?? []) : undefined,
      }
    }
    return { ...union, branches, exclusive }
  }
}

/** `inner` as `outer` uses it, where `outer` adds only nullability and keywords such as `default`. */
function wrap(outer: Shape, inner: Shape): Shape {
  return {
    ...inner,
    raw: outer.raw,
    nullable: outer.nullable || inner.nullable,
    keywords: new Map([...inner.keywords, ...outer.keywords]),
  }
}
