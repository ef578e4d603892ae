import type { Schema } from '../schema.js'

/** One link of a builder chain, such as `.field('login')`. Without `args` it is a property, such as `.body`. */
export interface Call {
  name: string
  args?: unknown[]
}

export function call(name: string, ...args: unknown[]): Call {
  return { name, args }
}

/** An expression such as `z.string().min(1)`. Its arguments are JSON values, which may hold further ones. */
export class Chain {
  readonly calls: readonly Call[]

  constructor(...calls: Call[]) {
    this.calls = calls
  }

  /** The same expression, with more links. */
  with(...calls: Call[]): Chain {
    return new Chain(...this.calls, ...calls)
  }
}

export interface SpellingContext {
  /** The constant that holds a schema, if one does. */
  constantOf(schema: Schema): Chain | undefined
  /** Whether the values arrive as text, as parameters do. */
  isText: boolean
}

/** How a schema library writes what a JSON Schema says. */
export interface Spelling {
  /** The name that expressions start with, and the package that exports it. */
  name: string
  from: string
  /** It throws `Unspellable` rather than allow other values than the schema does. */
  spell(schema: Schema, context: SpellingContext): Chain
}

export class Unspellable extends Error {}

/** Gives up unless a schema has no keyword left. */
export function expectNone(rest: Schema): void {
  if (Object.values(rest).some((value) => value !== undefined)) throw new Unspellable()
}
