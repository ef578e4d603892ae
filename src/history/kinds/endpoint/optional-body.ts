import { distance } from '../../../schema/values/branch.js'
import type { Converter } from '../../../versions/instruction.js'
import { Mistake, quote } from '../../edit/editor.js'
import type { RouteEditor } from '../../edit/route-editor.js'
import { mainType } from '../../messages/media.js'
import { isBodyOptional } from '../../messages/optional-body.js'
import type { HadKey } from './key.js'

export const optionalBody: HadKey = {
  edit(optional, editor, { fill }) {
    const { route, change, shapes, shape } = editor
    if (typeof optional !== 'boolean') throw new Mistake(`has optionalBody: ${quote(optional)}. Write true or false.`)
    if (!shape.request.body)
      throw new Mistake('has no body in this version, so it can be neither optional nor required.')
    const differs = optional !== isBodyOptional(route, change.index + 1, shapes)
    editor.shape = { ...shape, notes: { ...shape.notes, optionalBody: optional } }
    if (optional) editor.last(() => supplyBody(fill, editor))
    return differs
  },

  describe(optional) {
    const [before, after] = optional ? ['optional', 'required'] : ['required', 'optional']
    const message = optional ? ' now requires a body' : ' no longer requires a body'
    return [{ message, breaking: optional === true, before, after }]
  },
}

/** Settles what the change's newer side gets in the place of an absent body. */
function supplyBody(fill: unknown, editor: RouteEditor): void {
  const { route, change, shapes } = editor
  const { body } = route.shapes.at(change.index).request
  if (fill === undefined && (!body || isBodyOptional(route, change.index, shapes))) return
  if (!body) throw new Mistake('has a `fill` for a body that the newer version does not take. Remove it.')
  const lookup = shapes.lookupAt(change.index)
  const key = body.schemas[mainType(Object.keys(body.schemas)) ?? '']?.key
  const value = fill === undefined ? {} : fill
  const fits = key === undefined ? fill !== undefined : distance(lookup(key) ?? {}, lookup, value).broken === 0
  if (typeof fill === 'function') route.bodyFills.set(change.index, fill as Converter)
  else if (fits) route.bodyFills.set(change.index, () => value)
  else if (fill !== undefined)
    throw new Mistake('has a `fill` that its body refuses. Give it a value that fits the newer schema.')
  else if (!editor.converts('up'))
    throw new Mistake(
      'requires a body, which old requests may lack. Give the instruction a `fill`, or add a convertRequest.',
    )
}
