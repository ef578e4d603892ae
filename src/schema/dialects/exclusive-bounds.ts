const BOUNDS = [
  ['exclusiveMinimum', 'minimum'],
  ['exclusiveMaximum', 'maximum'],
] as const

/** OpenAPI 3.0 writes an exclusive bound as a flag beside the bound. A node without such a flag is returned itself. */
export function foldExclusiveBounds<Node extends Record<string, unknown>>(node: Node): Node {
  if (typeof node.exclusiveMinimum !== 'boolean' && typeof node.exclusiveMaximum !== 'boolean') return node
  const folded: Record<string, unknown> = { ...node }
  for (const [exclusive, inclusive] of BOUNDS) {
    if (typeof node[exclusive] !== 'boolean') continue
    const applies = node[exclusive] && inclusive in node
    if (applies) folded[exclusive] = node[inclusive]
    Reflect.deleteProperty(folded, applies ? inclusive : exclusive)
  }
  return folded as Node
}
