import { isZod, partsOf, transformOf, type ZodNode } from './zod-node.js'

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
const OF_ENTRIES: readonly string[] = ['element', 'items', 'rest', 'valueType', 'catchall']

/** Every rule of a Zod schema, with its place in a value; nothing for a schema of another kind. */
export function rulesOf(written: unknown): Rule[] | undefined {
  if (!isZod(written)) return undefined
  const rules: Rule[] = []
  const loops: Rule[] = []
  const visit = (node: ZodNode, path: ValuePath, above: readonly ZodNode[]): void => {
    if (above.includes(node)) {
      loops.push({ path, node, plain: false, fills: false, transform: 'recursion' })
      return
    }
    const { def } = node._zod
    // A check that is beside an overwrite, such as `trim`, may see another value than was sent.
    const besideOverwrite = def.check && above.at(-1)?._zod.def.checks?.some((check) => check._zod.def.tx)
    const plain = PLAIN.has(def.check ?? def.type) && !def.coerce && !besideOverwrite
    rules.push({ path, node, plain, fills: 'defaultValue' in def, transform: transformOf(node) })
    for (const [name, field] of Object.entries(def.shape ?? {})) visit(field, [...path, name], [...above, node])
    for (const [key, part] of partsOf(node)) {
      visit(part, OF_ENTRIES.includes(key) ? [...path, null] : path, [...above, node])
    }
  }
  visit(written, [], [])
  // Where a schema leads back into itself, all of its transforms lie below.
  return rules.some(({ transform }) => transform) ? [...rules, ...loops] : rules
}
