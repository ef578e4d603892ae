import { markerOf } from './markers/markers.js'
import { isRecord, type Schema } from './schema.js'
import { jsonSchemaOf } from './standard/convert.js'
import { TARGET } from './standard/source.js'
import { isStandard, takesNothing } from './standard/standard.js'
import { isOptional } from './standard/zod-containers.js'
import { isZod } from './standard/zod-node.js'
import { childrenOf } from './walk.js'

const OPTIONAL = Symbol.for('TypeBox.Optional')

/*
 * Questions about a schema as its user wrote it, for when the library has not read it yet.
 */

/**
 * Whether a schema stands alone in the plainest JSON Schema. Then no change to a named schema can reach it, and
 * Fastify's compilers take it as it is. One that the library cannot read counts too.
 */
export function isSelfSufficient(written: unknown): boolean {
  const root = jsonSchemaOf(written)
  // A lazy Zod schema may become readable by the time that the app starts.
  if (!root) return !isStandard(written)
  const definitions = { ...(root.definitions as object), ...(root.$defs as object) } as Record<string, unknown>
  const isLocal = (reference: unknown): boolean =>
    Object.hasOwn(definitions, /^#\/(?:definitions|\$defs)\/([^/]+)$/.exec(String(reference))?.[1] ?? '')
  const nodes = new Set([root, ...Object.values(definitions).filter(isRecord)] as Schema[])
  for (const node of nodes) {
    if (['$id', '$schema', 'nullable', 'isFluentSchema'].some((keyword) => keyword in node)) return false
    if (markerOf(node)) return false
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
    const node = Array.isArray(value) ? ({ ...(value as object) } as Schema) : jsonSchemaOf(value)
    if (!node) continue
    if (TARGET in node) values.add((node[TARGET] as () => Schema)())
    for (const text of [node.$id, node.$ref].filter((each) => typeof each === 'string')) {
      for (const name of [text, text.replace(/#.*/, ''), ...text.split(/[#/]/)]) names.add(name)
      for (const schema of shared)
        if (String((schema as Schema).$id).includes(text.replace(/#.*/, '') || '#')) values.add(schema)
    }
    const { derivedFrom = [], meaning } = markerOf(node) ?? {}
    const sources = [...derivedFrom, meaning?.of].map(($ref) => (typeof $ref === 'string' ? { $ref } : $ref))
    for (const inner of [...Object.values(node), ...sources]) values.add(inner)
  }
  return names
}

/** The id that a schema has or refers to, or a text itself. */
export function writtenId(written: object | string): string | undefined {
  if (typeof written === 'string') return written
  const { $id, $ref } = jsonSchemaOf(written) ?? {}
  return typeof $id === 'string' ? $id : $ref
}

/** Whether a field of this schema may be absent: by `Type.Optional` of either TypeBox package, or by its library's rules. */
export function isMarkedOptional(written: object): boolean {
  if (isZod(written)) return isOptional(written)
  if (isStandard(written)) return takesNothing(written)
  return OPTIONAL in written || (written as Schema)['~optional'] === true
}
