import { isJsonSchema } from './library.js'
import { isRecord, type Schema } from './schema.js'
import { childrenOf } from './walk.js'

/*
 * Questions about a schema as its user wrote it, for when the library has not read it yet.
 */

/**
 * Whether a schema stands alone in the plainest JSON Schema. Then no change to a named schema can reach it, and
 * Fastify's compilers take it as it is. One in another validator's language counts too.
 */
export function isSelfSufficient(written: unknown): boolean {
  if (!isJsonSchema(written)) return true
  const root = written.valueOf() as Schema
  const definitions = { ...(root.definitions as object), ...(root.$defs as object) } as Record<string, unknown>
  const isLocal = (reference: unknown): boolean =>
    Object.hasOwn(definitions, /^#\/(?:definitions|\$defs)\/([^/]+)$/.exec(String(reference))?.[1] ?? '')
  const nodes = new Set([root, ...Object.values(definitions).filter(isRecord)] as Schema[])
  for (const node of nodes) {
    if (['$id', '$schema', 'nullable', 'isFluentSchema'].some((keyword) => keyword in node)) return false
    if (node !== root && (node.definitions ?? node.$defs)) return false
    if (typeof node.exclusiveMinimum === 'boolean' || typeof node.exclusiveMaximum === 'boolean') return false
    if (node.$ref !== undefined && !isLocal(node.$ref)) return false
    for (const child of childrenOf(node)) nodes.add(child)
  }
  return true
}

/** Every name that something written may hold or refer to, also through the `shared` schemas. It errs toward more. */
export function namesIn(written: unknown, shared: readonly unknown[]): Set<string> {
  const names = new Set<string>()
  const values = new Set([written])
  for (const value of values) {
    if (typeof value !== 'object' || value === null) continue
    const node = (standardJsonSchema(value, 'input') ?? value.valueOf()) as Schema
    for (const text of [node.$id, node.$ref].filter((each) => typeof each === 'string')) {
      for (const name of [text, text.replace(/#.*/, ''), ...text.split(/[#/]/)]) names.add(name)
      for (const schema of shared)
        if (String((schema as Schema).$id).includes(text.replace(/#.*/, '') || '#')) values.add(schema)
    }
    for (const inner of Object.values(node)) values.add(inner)
  }
  return names
}

interface StandardSchema {
  '~standard'?: { jsonSchema?: Record<'input' | 'output', (options: object) => Schema> }
}

/** What a schema of another validator, such as Zod, takes or gives, if it can say so in JSON Schema. */
export function standardJsonSchema(
  written: unknown,
  side: 'input' | 'output',
  libraryOptions?: object,
): Schema | undefined {
  try {
    return (written as StandardSchema)['~standard']?.jsonSchema?.[side]({ target: 'draft-07', libraryOptions })
  } catch {
    return undefined
  }
}

/** Whether a schema of another validator shows in JSON Schema that it gives something else than it takes. */
export function transforms(written: unknown): boolean {
  const [input, output] = (['input', 'output'] as const).map((side) =>
    // Defaults and stripped fields make these two differ as well.
    JSON.stringify(standardJsonSchema(written, side), (key, value) =>
      (key === 'required' && Array.isArray(value)) || value === false ? undefined : value,
    ),
  )
  return input !== undefined && input !== output
}
