import { alternativesOf } from '../../schema/model/alternatives.js'
import type { Shape } from '../../schema/model/shape.js'
import type { Subject } from '../finding.js'
import type { Side } from '../source.js'
import type { Site } from './drafted.js'
import type { Drafting } from './site.js'

/** The schema of a subject on one side. Of several media types, the first. */
export function rootOf(
  { comparison }: Drafting,
  { schema, endpoint, part, status }: Subject,
  side: Side,
): Shape | undefined {
  const reader = comparison[side]
  if (schema !== undefined) {
    const older = [...comparison.renamed].find(([, newer]) => newer === schema)?.[0]
    return reader.definition(side === 'older' ? (older ?? schema) : schema)
  }
  const operation = endpoint?.[side]
  if (!operation || !part) return undefined
  if (part !== 'body' && part !== 'response') return reader.read(operation.parameters[part])
  const content = part === 'body' ? operation.body : operation.responses.get(status?.[side] ?? '')?.content
  const [first] = content?.values() ?? []
  return first === undefined ? undefined : reader.read(first)
}

/** The object that holds a site's field on the newer side. In a union, the first branch that may. */
export function holderOf(drafting: Drafting, { subject, anchor }: Site): Shape | undefined {
  const reader = drafting.comparison.newer
  const objectsIn = (shape: Shape, depth = 0): Shape[] =>
    alternativesOf(reader, shape).flatMap((kind) => {
      const entry = kind.children.get('items') ?? kind.children.get('additionalProperties')
      if (kind.fields.size === 0 && entry && depth < 4) return objectsIn(reader.read(entry), depth + 1)
      return kind.types?.[0] === 'object' ? [kind] : []
    })
  const root = rootOf(drafting, subject, 'newer')
  const holders = anchor.field
    .slice(0, -1)
    .reduce(
      (objects, name) =>
        objects.flatMap(({ fields }) => (fields.has(name) ? objectsIn(reader.read(fields.get(name))) : [])),
      root ? objectsIn(root) : [],
    )
  return holders.find(({ fields }) => fields.has(anchor.field.at(-1) ?? '')) ?? holders[0]
}

/** The schema of a site's field on each side that has it. */
export function shapesAt(drafting: Drafting, site: Site): [older: Shape | undefined, newer: Shape | undefined] {
  const newer = holderOf(drafting, site)?.fields.get(site.anchor.field.at(-1) ?? '')
  return [site.anchor.older, newer === undefined ? undefined : drafting.comparison.newer.read(newer)]
}
