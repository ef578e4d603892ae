import { isInterchangeable } from '../../../schema/edit/keyword.js'
import { fieldNames, fieldsOf, isDemanded } from '../../../schema/inspect.js'
import { markedIn } from '../../../schema/markers/markers.js'
import { own, type Schema, sameJson } from '../../../schema/schema.js'
import { needsItsLibrary } from '../../../schema/standard/standard.js'
import type { PartTarget, RequestPart } from '../../../versions/instruction.js'
import { type Edit, type Editor, Mistake, quote } from '../../edit/editor.js'
import type { RouteEditor } from '../../edit/route-editor.js'
import { withMarkersOf } from '../../marked/inherit.js'
import { isJson, isReadable, type Media, mainType } from '../../messages/media.js'
import { keysOf } from '../../routes/route.js'
import { drop } from '../../steps/steps.js'
import { swap } from '../schema-had.js'
import { checkConversion } from './conversion.js'

type Place = Pick<PartTarget, 'part' | 'status'>

/** Lets data cross from each newer schema to the older one that replaces it. Returns whether they differ. */
export function bridge({ part, status }: Place, newer: Media, older: Media, editor: RouteEditor): boolean {
  let differs =
    !sameJson(Object.keys(newer.schemas), Object.keys(older.schemas)) || !sameJson(newer.declared, older.declared)
  older.newer = { media: newer, types: {} }
  for (const [mediaType, routeSchema] of Object.entries(older.schemas)) {
    const type = counterpart(mediaType, newer, older)
    // Bytes that the plugin reads on neither side reach the handler as they are.
    const isPaired = status !== undefined || isReadable(type) || (mediaType !== '' && isReadable(mediaType))
    if (type !== mediaType && type !== '*/*' && isPaired) older.newer.types[mediaType] = type
    const schema = own(newer.schemas, type)
    if (routeSchema.key === undefined || schema?.key === undefined) differs = true
    // Their library runs both as they were written, and the older one may make of a value what it likes.
    else if (
      [schema.raw, routeSchema.raw].every(needsItsLibrary) &&
      !editor.isInstructed(routeSchema.key, part) &&
      markedIn(schema.raw).length === 0
    )
      differs = true
    else {
      const source = editor.node(schema.key)
      const stage = editor.edit(routeSchema.key, (node, schemaEditor) => {
        differs ||= !isInterchangeable(node, source, schemaEditor.lookup)
        return swap(source, withMarkersOf(source, node, schemaEditor), schemaEditor)
      })
      routeSchema.replaced = { schema, stage }
    }
  }
  // A schema that names no type serves any, and the handlers of a change with side effects may see to it themselves.
  if (!newer.declared || !older.declared || editor.change.sideEffects) return differs
  const pairs = Object.entries(older.newer.types)
  const hasAWay = pairs.length < Object.keys(older.schemas).length || pairs.some((pair) => pair.every(isJson))
  if (status === undefined || !hasAWay) for (const [was, now] of pairs) checkConversion(status, now, was, editor)
  return differs
}

/** The newer type that stands for an older one: itself if it can, and preferably one that the older side lacks. */
function counterpart(type: string, newer: Media, older: Media): string {
  const types = Object.keys(newer.schemas)
  const added = types.filter((each) => !own(older.schemas, each) && isJson(each))
  return [type, '', '*/*'].find((each) => types.includes(each)) ?? mainType(added) ?? mainType(types) ?? ''
}

/** Old requests lack the whole part, so they can set none of its fields. A converter still can. */
export function withoutPart(part: RequestPart, newer: Media, editor: RouteEditor): void {
  const isOptional = part === 'body' && editor.route.shapes.at(editor.change.index).notes.optionalBody === true
  for (const key of keysOf({ newer })) {
    const lack = (node: Schema, { lookup }: Editor): Edit => {
      const [name] = [...fieldsOf(node, lookup)].find(([, field]) => isDemanded(field, lookup)) ?? []
      editor.last(() => {
        if (name === undefined || isOptional || editor.converts('up')) return
        throw new Mistake(`requires ${quote(name)} in its ${part}, which old requests lack. Add a convertRequest.`)
      })
      // A body with no schema is left to converters, whatever it holds.
      return { node, down: [], up: part === 'body' ? [] : drop([...fieldNames(node, lookup)]) }
    }
    editor.edit(key, lack, 'converters')
  }
}
