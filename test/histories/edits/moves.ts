import { resolve } from '../model/api.js'
import { FIELD_NAMES } from '../model/head.js'
import { need } from '../model/random.js'
import { Place } from './place.js'

const without = (fields, id) => fields.filter((field) => field.id !== id)

/** A sub-object of the place, which a field can enter or leave. */
function subObject(place) {
  const { draft } = place
  const parent = place.pickField(({ type }) => resolve(draft.api, type).kind === 'object')
  const inner = Object.assign(new Place(draft, place.target), {
    holders: place.holders,
    path: [...place.path],
    family: place.family,
  })
  inner.enter(parent)
  // A move may have to create an optional parent, and could not supply its required fields.
  need(parent.required || inner.holders[0].fields.every(({ required }) => !required))
  return { parent, inner }
}

const keepOrChange = (draft, place, name) => (place.isFree(name) && draft.random.chance(0.6) ? name : place.freeName())

function moveIn(draft) {
  const place = Place.pick(draft)
  const { parent, inner } = subObject(place)
  const field = inner.pickField()
  const name = keepOrChange(draft, place, field.name)
  const isEmptied = inner.holders[0].fields.length === 1
  need(!isEmptied || inner.holders[0].is.length === 0)
  for (const holder of inner.holders) holder.fields = without(holder.fields, field.id)
  for (const holder of place.holders) {
    if (isEmptied) holder.fields = without(holder.fields, parent.id)
    holder.fields.push({ ...structuredClone(field), name })
  }
  const move = { id: field.id, parent: parent.id }
  const kind = isEmptied ? 'move into a new sub-object' : 'move into a sub-object'
  inner.declare(kind, field.name, [['wasAt', place.pathTo(name)]], { move })
}

function moveOut(draft) {
  const place = Place.pick(draft)
  const { parent, inner } = subObject(place)
  const field = place.pickField(({ id, required }) => id !== parent.id && (parent.required || !required))
  const name = keepOrChange(draft, inner, field.name)
  for (const holder of place.holders) holder.fields = without(holder.fields, field.id)
  for (const holder of inner.holders) holder.fields.push({ ...structuredClone(field), name })
  const move = { id: field.id, parent: parent.id }
  place.declare('move out of a sub-object', field.name, [['wasAt', inner.pathTo(name)]], { move })
}

function dissolve(draft) {
  const place = Place.pick(draft)
  const field = place.pickField()
  const name = draft.random.pick([field.name, draft.random.pick(FIELD_NAMES)])
  const type = { kind: 'object', is: [], fields: [{ ...field, name }] }
  const parent = { id: draft.nextId(), name: place.freeName(), type, required: field.required }
  for (const holder of place.holders) holder.fields = [...without(holder.fields, field.id), structuredClone(parent)]
  const move = { id: field.id, parent: parent.id }
  place.declare('dissolve a sub-object', field.name, [['wasAt', place.pathTo(parent.name, name)]], { move })
}

export const moveEdits = [
  [10, moveIn],
  [8, moveOut],
  [2, dissolve],
]
