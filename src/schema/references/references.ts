import type { Lookup } from '../schema.js'

/** What a `$ref` points to. It has a name if it is a component, a definition or a schema with an `$id`. */
export interface Referent {
  value: unknown
  name?: string
}

/** The named schemas around the schemas that are being read: those of a version, or of a document. */
export interface References {
  /** Where the `$ref` of `holder` leads. Nothing, if that is not known here. */
  resolve(ref: string, holder: object): Referent | undefined
  definition(name: string): unknown
  /** The name of a schema that carries an `$id`, and so is that named schema wherever it is written. */
  nameOf(schema: unknown): string | undefined
}

/** The library has resolved every reference to an id, and left no named schema in place. */
export function referencesIn(lookup: Lookup): References {
  return {
    resolve(name) {
      const value = lookup(name)
      return value && { value, name }
    },
    definition: lookup,
    nameOf: () => undefined,
  }
}
