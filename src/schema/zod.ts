import { isRecord, type Schema } from './schema.js'
import { standardJsonSchema } from './written.js'

/*
 * JSON Schema does not show where a Zod schema runs code. Its definition does, which Zod 4 documents for libraries.
 */

interface ZodNode {
  _zod: { def: Record<string, unknown> & { type?: string; check?: string; checks?: ZodNode[] }; innerType?: ZodNode }
}

/** The keys that lead to a value. `null` is any item of a list, or any entry of a record. */
export type ValuePath = readonly (string | null)[]

/** One schema or check inside a Zod schema. */
export interface Rule {
  path: ValuePath
  node: object
  /** Whether its JSON Schema says all that it does. */
  plain: boolean
  /** Whether it fills in a value that is missing. */
  fills: boolean
  /** The source of the function with which it changes a value, if it has one. */
  transform: string | undefined
}

const PLAIN: ReadonlySet<unknown> = new Set([
  ...['string', 'number', 'boolean', 'null', 'literal', 'enum', 'any', 'unknown'],
  ...['object', 'array', 'optional', 'nullable', 'union'],
  ...['less_than', 'greater_than', 'number_format', 'min_length', 'max_length', 'length_equals'],
])
/** Zod's own `trim` and the like, which do no harm twice. */
const IDEMPOTENT = /^\(?(\w+)\)?\s*=>\s*\1\.(?:trim|toLowerCase|toUpperCase|normalize)\(\w*\)$/
const OF_ENTRIES: readonly string[] = ['element', 'items', 'rest', 'valueType', 'catchall']

function isZod(value: unknown): value is ZodNode {
  return isRecord((value as ZodNode | undefined)?._zod?.def)
}

/** Every rule of a Zod schema; nothing for a schema of another kind. */
export function rulesOf(written: unknown): Rule[] | undefined {
  if (!isZod(written)) return undefined
  const rules: Rule[] = []
  const loops: Rule[] = []
  const visit = (node: ZodNode, path: ValuePath, above: readonly ZodNode[]): void => {
    if (above.includes(node)) {
      loops.push({ path, node, plain: false, fills: false, transform: 'recursion' })
      return
    }
    const { def, innerType } = node._zod
    const source = String(def.transform ?? def.tx ?? '')
    const transform = source === '' || IDEMPOTENT.test(source) ? undefined : source
    // A check that is beside an overwrite, such as `trim`, may see another value than was sent.
    const besideOverwrite = def.check && above.at(-1)?._zod.def.checks?.some((check) => check._zod.def.tx)
    const plain = PLAIN.has(def.check ?? def.type) && !def.coerce && !besideOverwrite
    rules.push({
      path,
      node,
      plain,
      fills: 'defaultValue' in def,
      transform,
    })
    const enter = (inner: unknown, at: ValuePath): void => {
      for (const each of [inner].flat().filter(isZod)) visit(each, at, [...above, node])
    }
    for (const [name, field] of Object.entries(def.shape ?? {})) enter(field, [...path, name])
    // Reading a default would run its function.
    for (const key of Object.keys(def).filter((each) => each !== 'defaultValue')) {
      enter(def[key], OF_ENTRIES.includes(key) ? [...path, null] : path)
    }
    if (def.type === 'lazy') enter(innerType, path)
  }
  visit(written, [], [])
  // Where a schema leads back into itself, all of its transforms lie below.
  return rules.some(({ transform }) => transform) ? [...rules, ...loops] : rules
}

/**
 * What a schema of another validator takes, as far as JSON Schema can say. With `closed`, an object that drops unknown
 * fields refuses them. A default that is made anew each time is left out.
 */
export function inputSchema(written: unknown, closed: boolean): Schema | undefined {
  const read = (onDefault: (value: unknown) => boolean): Schema | undefined => {
    const override = ({ zodSchema, jsonSchema }: { zodSchema: ZodNode; jsonSchema: Schema }): void => {
      const { def } = zodSchema._zod
      // These take anything, and only their code knows what becomes of it.
      const open = def.type === 'catch' || (isZod(def.in) && def.in._zod.def.type === 'transform')
      if (open) for (const keyword of Object.keys(jsonSchema)) Reflect.deleteProperty(jsonSchema, keyword)
      if (closed && def.type === 'object' && !def.catchall) jsonSchema.additionalProperties = false
      if ('default' in jsonSchema && !onDefault(jsonSchema.default)) Reflect.deleteProperty(jsonSchema, 'default')
    }
    return standardJsonSchema(written, 'input', isZod(written) ? { unrepresentable: 'any', override } : undefined)
  }
  const defaults: string[] = []
  read((value) => defaults.push(JSON.stringify(value)) > 0)
  return read((value) => defaults.shift() === JSON.stringify(value))
}
