import { cached } from '../cached.js'
import { alternativesOf, flatSchema } from '../schema/model/alternatives.js'
import { ShapeReader } from '../schema/model/shape-reader.js'
import { referencesIn } from '../schema/references/references.js'
import type { Lookup, Schema } from '../schema/schema.js'

/** One kind of value to build. It may allow more than its schema does, so what is built still has to be validated. */
export type Alternative = Schema & {
  type?: string
  /** A branch of a `oneOf`, whose values must not fit another branch too. */
  exclusive?: boolean
}

export type Alternatives = (schema: Schema) => Alternative[]

/** The kinds of value that are worth building for each schema, with null last. `finish` brings its examples up to date. */
export function alternativesReader(lookup: Lookup, finish: (node: Schema) => Schema = (node) => node): Alternatives {
  const finished = new Map<string, Schema | undefined>()
  const named: Lookup = (id) => {
    const node = lookup(id)
    return node && cached(finished, id, () => finish(node))
  }
  const reader = new ShapeReader(referencesIn(named))
  const known = new WeakMap<Schema, Alternative[]>()
  const read = (schema: Schema): Alternative[] => {
    const shape = reader.expand(reader.read(finish(schema)))
    const all = alternativesOf(reader, shape, { outcomes: true })
    // A schema with fields and no type allows a number too, but no client sends one.
    const meant = all.filter(({ implied, types, members }) => members || !implied || types?.includes(implied))
    const takesNull = shape.takesNull || (shape.required.size === 0 && reader.acceptsNull(shape))
    return [
      ...meant.map((each) => ({ ...flatSchema(each), exclusive: each.exclusive }) as Alternative),
      ...(takesNull ? [{ type: 'null' }] : []),
    ]
  }
  return (schema) => cached(known, schema, () => read(schema))
}
