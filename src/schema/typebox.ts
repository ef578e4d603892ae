import type { Schema } from './schema.js'
import { mapChildren } from './walk.js'

const KIND = Symbol.for('TypeBox.Kind')
/** The mark of a reference is wrong for the schema that was written in its place. */
const REFERENCES: readonly unknown[] = ['Ref', 'This', 'Import']

/**
 * TypeBox's own compilers dispatch on a mark on each node, which the nodes that changes create lack.
 * The marks are invisible to every other compiler.
 */
export function withTypeBoxKinds(schema: Schema): Schema {
  const { type, enum: members, ...rest } = schema
  if (schema[KIND] !== undefined && (members || Array.isArray(type))) {
    const anyOf: Schema[] = members
      ? members.map((member) => (member === null ? { type: 'null' } : { const: member, type: typeof member }))
      : (type as string[]).map((each) => (each === 'null' ? { type: each } : { ...rest, type: each }))
    return withTypeBoxKinds({ anyOf, ...('default' in rest && { default: rest.default }) })
  }
  const node = mapChildren(schema, withTypeBoxKinds)
  const kind = kindOf(node)
  if (node[KIND] === undefined || REFERENCES.includes(node[KIND])) node[KIND] = kind
  return Object.defineProperty(node, '~kind', { value: kind, configurable: true, writable: true })
}

function kindOf(node: Schema): string {
  if (node.anyOf) return 'Union'
  if (node.allOf) return 'Intersect'
  if ('const' in node) return 'Literal'
  if (node.patternProperties && !node.properties) return 'Record'
  if (Array.isArray(node.items)) return 'Tuple'
  if (typeof node.type !== 'string') return 'Unknown'
  return node.type.charAt(0).toUpperCase() + node.type.slice(1)
}
