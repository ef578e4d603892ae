import { baseOf, extensionsOf, fieldOf, holdsCopy, objectNames, occurrences, same } from '../model/api.js'
import { need } from '../model/random.js'
import { spellField, spellType } from '../model/spell.js'
import { didntExist, existedAs, flipRequired } from './fields.js'
import { makeFill } from './fill.js'
import { Place } from './place.js'

const optionality = ({ required }) => (required ? 'required' : 'optional')

function pickPair(draft) {
  need(!draft.isMoving())
  const extension = draft.random.pick(objectNames(draft.api).filter((name) => draft.api[name].is.length > 1))
  const [, ...bases] = draft.api[extension].is
  const base = draft.random.pick(bases)
  return { base, extension, kinds: base === bases[0] ? [] : ['move across two levels'] }
}

const isMovable = (draft, field) => !holdsCopy(field.type) && !draft.isNew(field.id) && !draft.wasRemoved(field.name)

const existedCall = (api, field, fill = undefined) => [
  'existedAs',
  spellField(api, field),
  { fill, ...(!field.required && { optional: true }) },
]

/** Head has the field in the base. Before, only some extensions had it. */
function moveUp(draft) {
  const { random, api } = draft
  const { base, extension, kinds } = pickPair(draft)
  const isUnrelated = (name) => !api[name].is.includes(extension) && !api[extension].is.includes(name)
  const others = extensionsOf(api, base).filter(isUnrelated)
  const keepers = others.length > 0 && random.chance(0.4) ? [extension, random.pick(others)] : [extension]
  const keeps = (object) => keepers.some((name) => object.is.includes(name))
  const { id, name } = new Place(draft, base).pickField((field) => isMovable(draft, field), { required: true })
  const kept = structuredClone(fieldOf(api[extension], id))
  need(occurrences(api, base).every((each) => (keeps(each) ? same(fieldOf(each, id), kept) : each.fields.length > 1)))
  kinds.push(`move ${optionality(kept)} field up`, ...(keepers.length > 1 ? ['move from several extensions'] : []))

  function leaveBase() {
    const losers = occurrences(api, base).filter((each) => !keeps(each))
    const required = losers.some((each) => fieldOf(each, id).required)
    const fill = required ? makeFill(draft, draft.newer, kept, 'up') : undefined
    for (const each of losers) each.fields = each.fields.filter((field) => field.id !== id)
    draft.noteRemoved({ target: base, path: [] }, name)
    const calls = [
      ['field', name],
      ['didntExist', { fill }],
    ]
    draft.declare(kinds, [base], calls, { fill })
  }
  const stayInExtension = () => draft.declare(kinds, keepers, [['field', name], existedCall(api, kept)])

  if (random.chance(0.5)) draft.inHalves(kept, leaveBase, stayInExtension, { acrossVersions: false })
  else draft.inHalves(kept, stayInExtension, leaveBase, { acrossVersions: true })
}

/** Head has the field in an extension. Before, the base had it. */
function moveDown(draft) {
  const { random, api } = draft
  const { base, extension, kinds } = pickPair(draft)
  const field = new Place(draft, extension).pickField((each) => isMovable(draft, each))
  const { id, name } = field
  const gainers = () => occurrences(api, base).filter((each) => !each.is.includes(extension))
  const staysDeclared = random.chance(0.4)
  const inBase = { ...field, required: field.required && (!staysDeclared || random.chance(0.7)) }
  kinds.push(`move ${optionality(field)} field down`)

  function joinBase() {
    for (const each of gainers()) each.fields.push(structuredClone(inBase))
    draft.checkSound()
    const fill = inBase.required ? makeFill(draft, api, inBase, 'down') : undefined
    draft.declare(kinds, [base], [['field', name], existedCall(api, inBase, fill)], { fill })
  }
  function leaveExtension() {
    draft.noteRemoved({ target: extension, path: [] }, name)
    draft.declare(kinds, [extension], [['field', name], ['didntExist']])
  }

  need(gainers().every(({ fields }) => !fields.some((each) => each.name === name || each.id === id)))
  if (staysDeclared) {
    for (const each of occurrences(api, extension)) fieldOf(each, id).restated = true
    kinds.push('move with one instruction')
    draft.inHalves(field, joinBase)
  } else if (random.chance(0.5)) draft.inHalves(field, leaveExtension, joinBase, { acrossVersions: false })
  else draft.inHalves(field, joinBase, leaveExtension, { acrossVersions: true })
}

/** The same instructions as a move, but a released version lies between them, so they are about two fields. */
function dropAndReturn(draft) {
  const { base, extension } = pickPair(draft)
  const [newer, older] = draft.random.shuffle([base, extension])
  const place = new Place(draft, newer)
  const field = place.pickField((each) => isMovable(draft, each))
  didntExist(place, field)
  const kinds = ['a version between lacks the field']
  draft.inOlderVersion(() => existedAs(new Place(draft, older), { ...field, id: draft.nextId() }, { kinds }))
}

/** An extension begins or ceases to require a field that is optional in its base. */
function requireInherited(draft) {
  const { extension } = pickPair(draft)
  const place = new Place(draft, extension)
  const inherited = draft.random.pick(
    baseOf(draft.api, draft.api[extension]).fields.filter(({ required }) => !required),
  )
  const field = structuredClone(fieldOf(draft.api[extension], inherited.id))
  need(!inherited.restated && !field.restated && place.all(field.id).every((each) => same(each, field)))
  flipRequired(place, field, ['require an inherited field'])
}

/** Gives a schema other bases and the same fields. */
function respell(draft, name, bases, kind) {
  const { api } = draft
  const family = occurrences(api, name)
  const isPlain = (each) => each === api[each.is[0]] && each.fields.every((f) => !f.restated && !holdsCopy(f.type))
  need(family.every(isPlain))
  for (const each of family) each.is = [...each.is.slice(0, each.is.indexOf(name) + 1), ...bases]
  draft.declare([kind], [name], [['had', { schema: spellType(api, api[name]) }]])
}

function extractBase(draft) {
  respell(draft, pickPair(draft).extension, [], 'older versions are flat')
}

function spellOutBase(draft) {
  const { api, random } = draft
  need(!draft.isMoving())
  const name = random.pick(objectNames(api).filter((each) => api[each].is.length === 1))
  const isShared = (field) => {
    const own = fieldOf(api[name], field.id)
    return !field.restated && (same(own, field) || same(own, { ...field, required: true }))
  }
  const base = random.pick(
    objectNames(api).filter((each) => !api[each].is.includes(name) && api[each].fields.every(isShared)),
  )
  need(api[base].family === api[name].family && api[name].fields.length > api[base].fields.length)
  respell(draft, name, api[base].is, 'older versions extend a base')
}

export const inheritanceEdits = [
  [6, moveUp],
  [6, moveDown],
  [2, dropAndReturn],
  [3, requireInherited],
  [1, extractBase],
  [10, spellOutBase],
]
