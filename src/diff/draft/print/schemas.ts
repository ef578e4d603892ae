import { cached } from '../../../cached.js'
import { isRecord, mapValues, type Schema } from '../../../schema/schema.js'
import { type Call, Chain, type Spelling, Unspellable } from '../../../schema/spelling/spelling.js'
import { asObject } from '../../json.js'
import type { Names } from './literal.js'

const PARAMETERS: readonly string[] = ['query', 'querystring', 'params', 'headers']

/** Puts a draft's schemas into the words of the project's schema library. What that cannot say stays JSON Schema. */
export class Speller {
  /** Whether anything has been spelled, so that the library has to be imported. */
  isUsed = false
  readonly #spelling: Spelling | undefined
  readonly #names: Names
  readonly #constants = new Map<Schema, Chain | Schema>()

  constructor(spelling: Spelling | undefined, names: Names) {
    this.#spelling = spelling
    this.#names = names
  }

  /** The value of a constant. */
  definition(schema: Schema): Chain | Schema {
    return cached(this.#constants, schema, () => this.#spelled({ ...schema }, false))
  }

  /** An instruction with each of its schemas spelled. */
  instruction(calls: Call[]): Call[] {
    const isText = calls.some(({ name, args }) => !args && PARAMETERS.includes(name))
    const schemaAt = (value: unknown, key: string): unknown => {
      if (key === 'response') return mapValues(asObject(value), (each) => schemaAt(each, 'body'))
      const isSchema = key === 'schema' || key === 'body' || PARAMETERS.includes(key)
      if (!isSchema || !isRecord(value) || this.#names.has(value) || 'content' in value || 'headers' in value)
        return value
      return this.#spelled(value, isText || PARAMETERS.includes(key))
    }
    return calls.map(({ name, args }) => {
      const [first, ...rest] = args ?? []
      if (name === 'existedAs') return { name, args: [schemaAt(first, 'schema'), ...rest] }
      return { name, args: name === 'had' ? [mapValues(asObject(first), schemaAt), ...rest] : args }
    })
  }

  #spelled(schema: Schema, isText: boolean): Chain | Schema {
    const constantOf = (inner: Schema): Chain | undefined => {
      const name = this.#names.get(inner)
      if (name !== undefined && !(this.definition(inner) instanceof Chain)) throw new Unspellable()
      return name === undefined ? undefined : new Chain({ name })
    }
    try {
      const chain = this.#spelling?.spell(schema, { constantOf, isText })
      this.isUsed ||= chain !== undefined
      return chain ?? schema
    } catch (error) {
      if (error instanceof Unspellable) return schema
      throw error
    }
  }
}
