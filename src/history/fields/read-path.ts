import { entrySchema, facets, itemsOf, typesOf } from '../../schema/inspect.js'
import { type Lookup, own, type Schema } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Path } from '../../versions/instruction.js'
import { hiddenIn } from '../lineage.js'

/** How much of a path a schema accounts for. */
export interface Reading {
  /** How many segments lead somewhere, from the start. */
  depth: number
  /** How many segments no field, item or entry accounts for. Anything fits inside a free-form object. */
  missing: number
  /** Whether an object lacks one of them, though it declares others. */
  isUnknown: boolean
  /** The schemas that may describe the value. None when the path leads nowhere. */
  schemas: Schema[]
  /** Whether it ends at a field that its object requires. */
  isRequired: boolean
}

/** A position in a list, its end, or all of its items. */
export function isIndex(segment: string): boolean {
  return /^(?:\d*|[-*])$/.test(segment)
}

/** Follows a path through a schema. It may leave out the indexes of lists. With `hidden`, fields that head keeps count. */
export function readPath(root: readonly Schema[], path: Path, lookup: Lookup, hidden = true): Reading {
  const facetsOf = (schemas: readonly Schema[]): Schema[] => schemas.flatMap((schema) => facets(schema, lookup))
  const reading: Reading = { depth: 0, missing: 0, isUnknown: false, schemas: [...root], isRequired: false }
  for (const segment of path) {
    const here = facetsOf(reading.schemas)
    const items = isIndex(segment) ? here.flatMap((node) => itemsAt(node, segment)) : []
    const nodes = [...reachable(here, (node) => facetsOf(itemsAt(node, '*')))]
    const fields = nodes.flatMap<Schema>(
      (node) => own(node.properties, segment) ?? own(hidden ? hiddenIn(node) : undefined, segment) ?? [],
    )
    const declared = items.length > 0 ? items : fields
    const found = declared.length > 0 ? declared : nodes.flatMap<Schema>((node) => entrySchema([node], segment) ?? [])
    const isUnknown = declared.length === 0 && nodes.some(declaresFields)
    const isOpen = (): boolean =>
      reading.schemas.some((schema) => typesOf(schema, lookup).some((type) => type === 'object' || type === 'array'))
    reading.isUnknown ||= isUnknown
    if (found.length === 0) {
      const missing = reading.missing + (isUnknown || !isOpen() ? path.length - reading.depth : 0)
      return { ...reading, missing, schemas: [], isRequired: false }
    }
    if (isUnknown) reading.missing++
    reading.depth++
    reading.schemas = [...new Set(found)]
    reading.isRequired = items.length === 0 && here.some((node) => node.required?.includes(segment))
  }
  return reading
}

function itemsAt(node: Schema, index: string): Schema[] {
  const { tuple, rest } = itemsOf(node)
  const items = /^\d+$/.test(index) ? [tuple[Number(index)] ?? rest] : [...tuple, rest]
  return items.filter((item) => item !== undefined)
}

function declaresFields({ properties, additionalProperties }: Schema): boolean {
  return properties !== undefined && (Object.keys(properties).length > 0 || !additionalProperties)
}
