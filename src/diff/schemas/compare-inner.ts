import { constrains, EXTRA_FIELDS, inherits, type Shape } from '../../schema/model/shape.js'
import { changed, type Field, type Place, sealed } from '../finding.js'
import { sortedUnion } from '../json.js'
import { BOTH, NEITHER, REQUEST, RESPONSE } from '../keywords.js'
import type { Reader } from '../source.js'
import { sharedBases } from './bases.js'
import type { Context } from './context.js'
import { directionsOf } from './usage.js'

/** Compares two inner schemas, which may have inner ones again. */
type Compare = (context: Context, place: Place, older: Shape, newer: Shape) => void

export function compareFields(
  context: Context,
  place: Place,
  older: Shape,
  newer: Shape,
  compareShapes: Compare,
): void {
  if (older.fields.size + newer.fields.size + older.required.size + newer.required.size === 0) return
  const bases = sharedBases(context, place, older, newer)
  for (const name of sortedUnion(older.fields.keys(), newer.fields.keys(), older.required, newer.required)) {
    if (bases.some(({ before, after }) => inherits(older, before, name) && inherits(newer, after, name))) continue
    const before = fieldOf(context.older, older, name)
    const after = fieldOf(context.newer, newer, name)
    // A field that a base declares is that schema's to change, and an instruction would change it for every heir.
    const at = enterField(context, newer.origins.has(name) ? sealed(place) : place, name, before, after)
    if (before && after) {
      compareShapes(context, at, before.shape, after.shape)
      const leftBase = bases.some((base) => base.before.required.has(name) && !base.after.fields.has(name))
      compareRequired(context, at, before.required, after.required, after.shape, leftBase)
    } else if (after) {
      const breaks = after.required && !hasDefault(context, after.shape) ? REQUEST : NEITHER
      const edit = at.exact ? ({ type: 'fieldAdded', field: after } as const) : undefined
      const text = after.required ? 'was added, and is required' : 'was added'
      context.report({ kind: 'field.added', place: at, text, breaks, edit })
    } else if (before) {
      const edit = at.exact ? ({ type: 'fieldRemoved', field: before } as const) : undefined
      context.report({ kind: 'field.removed', place: at, text: 'was removed', breaks: BOTH, edit })
    } else {
      const undeclared = enterField(context, sealed(place), name)
      compareRequired(context, undeclared, older.required.has(name), newer.required.has(name))
    }
  }
}

function fieldOf(reader: Reader, shape: Shape, name: string): Field | undefined {
  if (!shape.fields.has(name)) return undefined
  return { shape: reader.read(shape.fields.get(name)), required: shape.required.has(name) }
}

function hasDefault(context: Context, shape: Shape): boolean {
  return context.newer.expand(shape).keywords.has('default')
}

function compareRequired(
  context: Context,
  place: Place,
  before: boolean,
  after: boolean,
  shape?: Shape,
  leftBase = false,
): void {
  if (before === after) return
  const edit = place.exact ? ({ type: leftBase ? 'inherited' : 'optional', was: !before } as const) : undefined
  const breaksRequests = shape && hasDefault(context, shape) ? NEITHER : REQUEST
  const details = { edit, before: { required: before }, after: { required: after } }
  context.report(
    changed(place, after ? 'is now required' : 'is now optional', after ? breaksRequests : RESPONSE, details),
  )
}

function enterField(context: Context, place: Place, name: string, before?: Field, after?: Field): Place {
  const field = [...place.field, name]
  // Clients of the older document know the field as that document has it.
  const known = before ? context.older.expand(before.shape) : after && context.newer.expand(after.shape)
  return {
    ...place,
    field,
    label: place.label === '' ? name : `${place.label}.${name}`,
    directions: place.directions & (known ? directionsOf(known) : BOTH),
    anchor: place.reachable ? { field, older: before?.shape } : place.anchor,
    exact: place.reachable,
    listed: false,
  }
}

/** Keywords whose absence is not the same as a schema that allows anything. */
const CONDITIONS = new Set(['not', 'if', 'contains'])

export function compareChildren(
  context: Context,
  place: Place,
  older: Shape,
  newer: Shape,
  compareShapes: Compare,
): void {
  if (older.children.size + newer.children.size === 0) return
  for (const key of sortedUnion(older.children.keys(), newer.children.keys())) {
    const before = older.children.get(key)
    const after = newer.children.get(key)
    if (EXTRA_FIELDS.has(key) && (before === false || after === false)) {
      if (before === after) continue
      const other = before === false ? context.newer.read(after ?? true) : context.older.read(before ?? true)
      const edit =
        place.exact && !constrains(other)
          ? ({ type: 'keyword', name: key, was: before === false ? false : undefined } as const)
          : undefined
      // Fields may be added to a response at any time, so opening an object breaks nothing.
      const text = after === false ? 'no longer allows other fields' : 'now allows other fields'
      const breaks = constrains(other) ? BOTH : REQUEST
      context.report(changed(place, text, after === false ? breaks : NEITHER, { edit }))
    } else if (before === undefined && (CONDITIONS.has(key) || key.startsWith('patternProperties/'))) {
      context.report(changed(place, `now has ${key}`, REQUEST))
    } else if (after === undefined && (CONDITIONS.has(key) || key.startsWith('patternProperties/'))) {
      context.report(changed(place, `no longer has ${key}`, RESPONSE))
    } else {
      const at = enterChild(place, key, newer)
      compareShapes(context, at, context.older.read(before ?? true), context.newer.read(after ?? true))
    }
  }
}

function enterChild(place: Place, key: string, parent: Shape): Place {
  const [keyword, index] = key.split('/')
  const isRecord = keyword === 'additionalProperties' || keyword === 'patternProperties'
  const siblings = [...parent.children].filter(([other, child]) => other !== key && typeof child !== 'boolean')
  const alone = parent.fields.size + siblings.length === 0
  let step = `(${keyword})`
  if (keyword === 'items') step = '[]'
  if (keyword === 'prefixItems') step = `[${index}]`
  if (isRecord) step = place.label === '' ? '*' : '.*'
  return {
    ...place,
    label: place.label + step,
    exact: false,
    listed: (place.exact || place.listed) && keyword === 'items' && alone && !parent.branches,
    reachable: place.reachable && alone && (keyword === 'items' || isRecord),
    inverted: place.inverted || keyword === 'not' || keyword === 'if',
  }
}
