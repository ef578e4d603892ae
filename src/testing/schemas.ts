import { Ajv, type ErrorObject } from 'ajv'
import formats from 'ajv-formats'
import { cached, once } from '../cached.js'
import { type Schema, sameJson } from '../schema/schema.js'
import { generatePayloads } from './payloads/generate.js'
import { seededRandom } from './payloads/random.js'
import type { Limits } from './payloads/scalars.js'

/** Why a value does not fit a schema. */
export interface Misfit {
  /** Such as `.items[0].price must be integer`, to follow the name of the part. */
  reason: string
  /** Equal for values that fail in the same way. */
  signature: string
  value: unknown
}

/** A self-contained schema with its validator and payloads. Validation never coerces. */
export interface Checked {
  schema: Schema
  accepts(value: unknown): boolean
  /** Fills in defaults, as Fastify does before a migration. */
  withDefaults(value: unknown): unknown
  /** Judges a migration's result as Fastify would: defaults count, and undeclared fields are left out. */
  misfit(value: unknown): Misfit | undefined
  payloads(limits: Limits): unknown[]
}

/** Most routes and versions have the same schemas, so each is compiled once, by its text. */
export function schemaChecker(seed: number, samples: number): (schema: Schema) => Checked {
  const known = new Map<string, Checked>()
  const [plain, filling, stripping] = [{}, { useDefaults: true }, { useDefaults: true, removeAdditional: true }].map(
    (options) => once(() => createAjv(options)),
  ) as [() => Ajv, () => Ajv, () => Ajv]
  const byIdentity = new WeakMap<Schema, Checked>()
  const byText = (schema: Schema): Checked => {
    const text = JSON.stringify(schema)
    return cached(known, text, (): Checked => {
      const generated = new Map<string, unknown[]>()
      const accepts = (value: unknown): boolean => plain().validate(schema, value)
      const hasDefaults = text.includes('"default":')
      return {
        schema,
        accepts,
        withDefaults(value) {
          const copy = structuredClone(value)
          if (hasDefaults) filling().validate(schema, copy)
          return copy
        },
        misfit(value) {
          if (accepts(value) || stripping().validate(schema, copyOf(value))) return undefined
          return misfitOf(stripping().errors ?? [])
        },
        payloads: (limits) =>
          cached(generated, JSON.stringify(limits), () =>
            generatePayloads(schema, { accepts, limits, samples, random: seededRandom(seed, text) }),
          ),
      }
    })
  }
  return (schema) => cached(byIdentity, schema, () => byText(schema))
}

function createAjv(options: object): Ajv {
  const ajv = new Ajv({
    ...options,
    strict: false,
    strictNumbers: true,
    ownProperties: true,
    validateSchema: false,
    meta: false,
    logger: false,
    verbose: true,
    code: { optimize: false },
  })
  return formats.default(ajv.removeKeyword('id'))
}

/** A converter may have returned anything, such as a function, which `structuredClone` would refuse. */
function copyOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOf)
  if (Object.prototype.toString.call(value) !== '[object Object]') return value
  return Object.fromEntries(Object.entries(value as object).map(([name, field]) => [name, copyOf(field)]))
}

/** Among a union's complaints, the deepest comes from the branch that was meant, unless its tag is what differs. */
function misfitOf(errors: readonly ErrorObject[]): Misfit {
  const unions = errors.filter(({ keyword }) => keyword === 'anyOf' || keyword === 'oneOf')
  const isTag = ({ keyword, instancePath }: ErrorObject): boolean =>
    keyword === 'const' && !unions.some((union) => union.instancePath === instancePath)
  const weight = (error: ErrorObject): number =>
    (isTag(error) ? 0.25 : error.instancePath.split('/').length) - (unions.includes(error) ? 0.5 : 0)
  const error = errors.reduce((best, each) => (weight(each) > weight(best) ? each : best))
  const members = errors
    .filter(({ instancePath, keyword }) => instancePath === error.instancePath && /^(const|enum)$/.test(keyword))
    .flatMap(({ params }) => params.allowedValues ?? [params.allowedValue])
    .filter((member, index, all) => all.findIndex((other) => sameJson(member, other)) === index)
  const message = members.length > 0 ? `must be one of ${listed(members)}` : error.message
  const steps = error.instancePath.split('/').slice(1)
  const path = steps.map((step) =>
    /^\d+$/.test(step) ? `[${step}]` : `.${step.replaceAll('~1', '/').replaceAll('~0', '~')}`,
  )
  const reason = `${path.join('')} ${message}`
  return { reason, signature: reason.replace(/\[\d+\]/g, '[]'), value: error.data }
}

function listed(members: unknown[]): string {
  const shown = members.slice(0, 8).map((member) => JSON.stringify(member))
  return shown.join(', ') + (members.length > shown.length ? ` and ${members.length - shown.length} more` : '')
}
