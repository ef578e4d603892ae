import { facets, fieldsOf, itemsOf, typesOf } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { editChildren, reachable } from '../../schema/walk.js'
import type { Editor } from '../edit/editor.js'
import { ownersOf } from '../owners.js'

/**
 * A schema that takes the place of another, with the markers of that one where it has none of its own. An older `sort`
 * that was one text and not a list still names fields.
 */
export function withMarkersOf(newer: Schema, older: Schema, editor: Editor): Schema {
  const { lookup, marked } = editor
  if (marked.size === 0 || newer === older) return older
  const markerOf = (schema: Schema): string | undefined =>
    aroundItems(schema, lookup)
      .flatMap(ownersOf)
      .find(({ id }) => marked.has(id as string))?.id
  const id = markerOf(newer)
  if (id !== undefined) {
    const fits = typesOf(older, lookup).some((type) => type === 'string' || type === 'array')
    return fits && markerOf(older) === undefined ? editor.asCopyOf(id, older) : older
  }
  const fields = new Map(aroundItems(newer, lookup).flatMap((node) => [...fieldsOf(node, lookup)]))
  const names = new Map(Object.entries(older.properties ?? {}).map(([name, field]) => [field, name]))
  return editChildren(older, (child) => {
    const counterpart = names.has(child) ? fields.get(names.get(child) as string)?.schema : newer
    return counterpart ? withMarkersOf(counterpart, child, editor) : child
  })
}

/** The schemas that may describe a value, or an item of it. */
export function aroundItems(schema: Schema, lookup: Lookup): Schema[] {
  const items = (node: Schema): Schema[] => [...itemsOf(node).tuple, itemsOf(node).rest ?? []].flat()
  return [...reachable([schema], (node) => [...facets(node, lookup), ...items(node)])]
}
