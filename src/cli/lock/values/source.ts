import { seededRandom } from '../../../payloads/random.js'
import { limitsOf } from '../../../payloads/scalars.js'
import { conjuncts, defaultOf, fieldsOf, schemasUnder } from '../../../schema/inspect.js'
import { isRecord, type Lookup, mapValues, own, put, type Schema } from '../../../schema/schema.js'
import { Checker, NodeValidators } from '../../../testing/payloads/checker.js'
import { definitionsOf, generatePayloads } from '../../../testing/payloads/generate.js'

const validators = new NodeValidators()

/** The self-contained schema of a subject's inputs. */
export class Source {
  readonly #schema: Schema
  readonly #lookup: Lookup
  readonly #checker: Checker

  constructor(schema: Schema) {
    this.#schema = schema
    this.#lookup = definitionsOf(schema)
    this.#checker = new Checker(this.#lookup, validators)
  }

  accepts(value: unknown): boolean {
    return this.#checker.accepts(this.#schema, value)
  }

  /** Values at its edges, for where no readable one is valid. */
  payloads(): unknown[] {
    const options = { limits: limitsOf([this.#schema]), samples: 3, random: seededRandom(1, '') }
    return generatePayloads(this.#schema, { ...options, accepts: (value) => this.accepts(value) })
  }

  /** A copy with the defaults that Fastify fills in before a migration. It fills none inside a union. */
  withDefaults(value: unknown, schemas: Schema[] = [this.#schema]): unknown {
    const lookup = this.#lookup
    const nodes = schemas.flatMap((schema) => conjuncts(schema, lookup))
    const plain = nodes.map(({ properties, items, prefixItems }) => ({ properties, items, prefixItems }))
    const inner = (part: unknown, key: string | number): unknown =>
      this.withDefaults(part, schemasUnder(plain, key, lookup))
    if (Array.isArray(value)) return value.map(inner)
    if (!isRecord(value)) return value
    const filled = { ...value }
    for (const [name, { schema }] of schemas.flatMap((each) => [...fieldsOf(each, lookup)])) {
      if (own(filled, name) === undefined && defaultOf(schema, lookup) !== undefined)
        put(filled, name, defaultOf(schema, lookup))
    }
    return mapValues(filled, inner)
  }
}
