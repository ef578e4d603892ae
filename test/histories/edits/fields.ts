import { allTypes, innermost, isScalar, objectNames, resolve } from '../model/api.js'
import { need } from '../model/random.js'
import { spellField } from '../model/spell.js'
import { sample } from '../model/values.js'
import { makeFill } from './fill.js'
import { Place } from './place.js'

// Histories are made from head backwards, so each edit turns the draft into what was true before it.

const anywhere = (draft) => Place.pick(draft, { branches: true })
const optionality = (required) => (required ? 'required' : 'optional')

function fillAt(place, api, field, direction, { reading = false, always = false } = {}) {
  const canRead = place.path.length === 0 && field.type.kind === 'string'
  const mayRead = canRead && (reading || place.draft.random.chance(0.3))
  return makeFill(place.draft, api, field, direction, { mayRead, always })
}

export function didntExist(place, field, { reading = false, kinds = [] } = {}) {
  const { draft } = place
  need(place.holders.every(({ fields }) => fields.length > 1) && !draft.isNew(field.id))
  const required = place.all(field.id).some((each) => each.required)
  const always = !required && (reading || draft.random.chance(0.15))
  const fill = required || always ? fillAt(place, draft.newer, field, 'up', { reading, always }) : undefined
  for (const holder of place.holders) holder.fields = holder.fields.filter(({ id }) => id !== field.id)
  draft.noteRemoved(place, field.name)
  const kind = [`add ${optionality(required)} field`, ...kinds, ...('default' in field ? ['field with a default'] : [])]
  place.declare(kind, field.name, [['didntExist', { fill }]], { fill })
}

export function existedAs(place, field, { reading = false, kinds = [] } = {}) {
  const { draft } = place
  need(place.isFree(field.name) && !draft.wouldReadAsMove(place, field.name))
  for (const holder of place.holders) holder.fields.push(structuredClone(field))
  draft.checkSound()
  draft.noteAdded(field.id)
  const always = !field.required && (reading || draft.random.chance(0.15))
  const fill = field.required || always ? fillAt(place, draft.api, field, 'down', { reading, always }) : undefined
  const call = ['existedAs', spellField(draft.api, field), { fill, ...(!field.required && { optional: true }) }]
  place.declare([`remove ${optionality(field.required)} field`, ...kinds], field.name, [call], { fill })
}

function rename(place, { id, name: newer }, name, kind = 'rename') {
  need(place.isFree(name))
  for (const field of place.all(id)) field.name = name
  place.declare(kind, newer, [['had', { name }]])
}

function addField(draft) {
  const place = anywhere(draft)
  didntExist(place, place.pickField(undefined, { required: true }))
}

function removeField(draft) {
  const place = Place.pick(draft)
  existedAs(place, draft.make.field(place.freeName(), 1))
}

function renameField(draft) {
  const place = anywhere(draft)
  const field = draft.random.pick(place.fields({ renaming: true }))
  // A restated field is renamed in its base, and the extension follows.
  need(!field.restated)
  rename(place, field, field.role ? `is${draft.nextId()}` : place.freeName())
}

function editBranch(draft) {
  const place = new Place(draft, draft.random.pick(objectNames(draft.api)))
  place.enter(place.pickField(({ type }) => resolve(draft.api, innermost(type)).kind === 'union'))
  const field = place.pickField()
  draft.random.pick([didntExist, flipRequired, () => rename(place, field, place.freeName())])(place, field)
}

function renameTag(draft) {
  const tagOf = (type) => type.fields?.find(({ role }) => role === 'tag')
  const targets = objectNames(draft.api).filter((name) => tagOf(draft.api[name]))
  need(targets.length > 0)
  const newer = tagOf(draft.api[targets[0]]).name
  const name = newer === 'kind' ? 'type' : `tag${draft.nextId()}`
  for (const tag of allTypes(draft.api).map(tagOf)) if (tag) tag.name = name
  draft.declare(['rename a tag'], targets, [
    ['field', newer],
    ['had', { name }],
  ])
}

export function flipRequired(place, field, kinds = []) {
  const { draft } = place
  for (const each of place.all(field.id)) each.required = !field.required
  draft.checkSound()
  const fill = field.required ? fillAt(place, draft.newer, field, 'up') : fillAt(place, draft.api, field, 'down')
  const call = ['had', { optional: field.required }, { fill }]
  place.declare([`make ${optionality(field.required)}`, ...kinds], field.name, [call], { fill })
}

function changeRequired(draft) {
  const place = anywhere(draft)
  flipRequired(place, place.pickField())
}

function makeNullable(draft) {
  const place = anywhere(draft)
  const field = place.pickField(({ type }) => type.kind === 'nullable')
  for (const each of place.all(field.id)) each.type = each.type.of
  draft.checkSound()
  const fill = field.required ? fillAt(place, draft.api, { ...field, type: field.type.of }, 'down') : undefined
  place.declare('make nullable', field.name, [['had', { nullable: false }, { fill }]], { fill })
}

function changeDefault(draft) {
  const place = Place.pick(draft)
  const hasOne = draft.random.chance(0.8)
  const field = place.pickField((each) => isScalar(each.type) && Object.hasOwn(each, 'default') === hasOne)
  if (hasOne && draft.random.chance(0.45)) {
    for (const each of place.all(field.id)) delete each.default
    return place.declare('add a default', field.name, [['didntHave', 'default']])
  }
  const value = sample(draft.random, draft.api, field.type, 0)
  need(value !== field.default)
  for (const each of place.all(field.id)) each.default = value
  place.declare(hasOne ? 'change a default' : 'remove a default', field.name, [['had', { default: value }]])
}

function swapNames(draft) {
  const place = Place.pick(draft)
  const first = place.pickField()
  const second = place.pickField(({ id }) => id !== first.id)
  const spare = place.freeName()
  rename(place, first, spare)
  rename(place, second, first.name)
  rename(place, { id: first.id, name: spare }, second.name, 'swap two names')
}

function takeOverName(draft) {
  const place = Place.pick(draft)
  const first = place.pickField()
  const second = place.pickField(({ id }) => id !== first.id)
  if (draft.random.chance(0.6)) rename(place, first, place.freeName())
  else didntExist(place, first)
  rename(place, second, first.name, 'take over a name')
}

function replaceField(draft) {
  const place = Place.pick(draft)
  const newer = place.pickField()
  const older = draft.make.field(newer.name, 1)
  // Of the same type, a value that wrongly carries over passes validation.
  const alike = { id: older.id, name: newer.name, type: newer.type, required: older.required }
  didntExist(place, newer)
  existedAs(place, isScalar(newer.type) ? alike : older, { kinds: ['replace a field under its name'] })
}

/** One text field takes the place of another, a sibling or a nested one, and is filled from it. */
function deriveField(draft) {
  const { random, api } = draft
  const outer = new Place(draft, random.pick(objectNames(api)))
  const objects = outer.fields().flatMap(({ type }) => {
    const inner = type.kind === 'list' || type.kind === 'nullable' ? type.of : type
    return resolve(api, inner).kind === 'object' ? [inner] : []
  })
  let inner = outer
  if (objects.length > 0 && random.chance(0.8)) {
    const type = random.pick(objects)
    inner = new Place(draft, type.to ?? outer.target)
    if (!type.to) inner.enter(outer.fields().find((field) => field.type === type || field.type.of === type))
  }
  const isText = ({ type }) => type.kind === 'string'
  const text = (place) => ({
    id: draft.nextId(),
    name: place.freeName(),
    type: { kind: 'string' },
    required: random.chance(0.6),
  })
  const [from, to] = random.shuffle([outer, inner])
  const gone = from.pickField(isText)
  const halves = [
    () => didntExist(from, gone, { reading: from === outer }),
    () => existedAs(to, text(to), { reading: to === outer }),
  ]
  for (const half of random.shuffle(halves)) half()
}

export const fieldEdits = [
  [6, addField],
  [5, removeField],
  [6, renameField],
  [10, editBranch],
  [2, renameTag],
  [4, changeRequired],
  [4, makeNullable],
  [10, changeDefault],
  [1, swapNames],
  [2, takeOverName],
  [2, replaceField],
  [5, deriveField],
]
