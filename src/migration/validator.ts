import { Ajv, type ErrorObject, type Options, type SchemaObjCxt } from 'ajv'
import type { DataValidateFunction } from 'ajv/dist/types/index.js'
import formats from 'ajv-formats'
import { fullFormats } from 'ajv-formats/dist/formats.js'
import { cached } from '../cached.js'
import { Linker, type View } from '../schema/emit.js'
import { expressionOf } from '../schema/inspect.js'
import { withoutSampleIds } from '../schema/sample-ids.js'
import { isRecord, mapValues, type Schema } from '../schema/schema.js'
import { COERCING_JUDGE, forData, JUDGE, type Judge } from '../schema/standard/judged.js'
import { errorsOf } from '../schema/standard/standard.js'
import { visitSchemas } from '../schema/walk.js'

/** Why a value does not fit a schema. */
export interface Misfit {
  /** A JSON pointer into the value; empty for the value itself. */
  path: string
  reason: string
}

export type Validate = (value: unknown) => Misfit | undefined

/** Validates plain data in one version, without coercing, filling or removing anything. BigInts count as integers. */
export class Validators {
  readonly #linker: Linker
  readonly #instances = new Map<boolean, { ajv: Ajv; added: Set<string> }>()
  readonly #known = new WeakMap<Schema, Validate>()
  readonly #localTimes: boolean

  /** With `localTimes`, a `time` needs no zone, as a response writes none. */
  constructor(view: View, localTimes = false) {
    this.#localTimes = localTimes
    this.#linker = new Linker(forData(view), '')
  }

  of(node: Schema): Validate {
    return cached(this.#known, node, () => {
      const root = this.#linker.write(node)
      const definitions = Object.entries(this.#linker.definitions())
      // `ownProperties` is slower, and only matters for a field such as `constructor`.
      const careful = [root, ...definitions.map(([, schema]) => schema)].some(hasInheritedName)
      const { ajv, added } = cached(this.#instances, careful, () => ({
        ajv: this.#createAjv(careful),
        added: new Set<string>(),
      }))
      // Named schemas are compiled once for all who use them; a large API's take a second.
      for (const [name, schema] of definitions)
        if (added.size < added.add(name).size) ajv.addSchema(withoutSampleIds(schema), name)
      const validate = ajv.compile(withoutSampleIds(root))
      return (value) => (validate(value) || validate(withNumbers(value)) ? undefined : misfitOf(validate.errors ?? []))
    })
  }

  #createAjv(ownProperties: boolean): Ajv {
    const ajv = createAjv({ ownProperties })
    return this.#localTimes ? ajv.addFormat('time', fullFormats['iso-time']) : ajv
  }
}

/** An Ajv that knows the standard's keywords and formats, and ignores the rest. */
export function createAjv(options: Options): Ajv {
  const ajv = new Ajv({
    strict: false,
    strictNumbers: true,
    validateSchema: false,
    meta: false,
    logger: false,
    inlineRefs: false,
    code: { regExp: Object.assign(expressionOf, { code: 'new RegExp' }) },
    ...options,
  })
  // Ajv refuses the keyword `id`, which published documents use as a note.
  ajv.removeKeyword('id')
  ajv.addKeyword({ keyword: JUDGE, compile: askJudge })
  ajv.addKeyword({ keyword: COERCING_JUDGE, modifying: true, compile: askJudge })
  return formats.default(ajv)
}

function askJudge(judge: Judge, _node: unknown, { compositeRule = false }: SchemaObjCxt): DataValidateFunction {
  const validate: DataValidateFunction = (data: unknown, place) => {
    const { value, issues } = judge(data, compositeRule)
    validate.errors = issues && errorsOf(issues, place?.instancePath ?? '')
    const isCoerced = !issues && typeof value !== typeof data && ['string', 'number', 'boolean'].includes(typeof value)
    if (isCoerced && place?.parentData) place.parentData[place.parentDataProperty] = value
    return !issues
  }
  return validate
}

const inheritedNames = new WeakMap<Schema, boolean>()

function hasInheritedName(schema: Schema): boolean {
  return cached(inheritedNames, schema, () => {
    let found = false
    visitSchemas(schema, (node) => {
      found ||= Object.keys(node.properties ?? {}).some((name) => name in Object.prototype)
    })
    return found
  })
}

function withNumbers(value: unknown): unknown {
  if (typeof value === 'bigint') return Math.max(-Number.MAX_VALUE, Math.min(Number(value), Number.MAX_VALUE))
  if (Array.isArray(value)) return value.map(withNumbers)
  return isRecord(value) ? mapValues(value, withNumbers) : value
}

/** Among a union's complaints, the deepest comes from the branch that was meant. */
function misfitOf(errors: readonly ErrorObject[]): Misfit {
  const depth = (error: ErrorObject): number => error.instancePath.split('/').length
  const { instancePath, message, params } = errors.reduce((best, error) => (depth(error) > depth(best) ? error : best))
  const detail: unknown = params.additionalProperty ?? params.allowedValues ?? params.allowedValue
  return { path: instancePath, reason: detail === undefined ? `${message}` : `${message}: ${JSON.stringify(detail)}` }
}
