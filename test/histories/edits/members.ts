import { innermost, objectNames, occurrences, resolve, same } from '../model/api.js'
import { MEMBER_NAMES } from '../model/head.js'
import { need } from '../model/random.js'
import { Place } from './place.js'

/** A named enum wherever it occurs, or the enum of one field. */
function pickEnum(draft) {
  if (draft.api.Colour && draft.random.chance(0.25)) {
    const declare = (kind, calls, data) => draft.declare([kind, 'named enum'], ['Colour'], calls, data)
    return { enums: occurrences(draft.api, 'Colour'), mayOmit: false, declare }
  }
  const place = Place.pick(draft, { branches: true })
  const field = place.pickField(({ type }) => resolve(draft.api, innermost(type)).kind === 'enum')
  const { kind } = field.type
  return {
    enums: place.all(field.id).map((each) => place.open(each, 'type')),
    mayOmit: kind === 'list' || kind === 'record' || (kind !== 'nullable' && !field.required),
    declare: (kind, calls, data) => place.declare(kind, field.name, calls, data),
  }
}

function editMembers(edit) {
  return (draft) => {
    const { random } = draft
    const { enums, mayOmit, declare } = pickEnum(draft)
    const [{ members }] = enums
    need(enums.every((each) => same(each.members, members)))
    const freeName = random.pick(MEMBER_NAMES.filter((name) => !members.some((member) => member.name === name)))
    const [member, other] = random.shuffle(members)
    const omits = mayOmit && random.chance(0.5)
    const fallback = (to) => (omits ? [{ omit: true }, {}] : [{ as: to.name }, { fallback: to.id }])
    const result = edit({ draft, members, member, other, freeName, fallback })
    for (const each of enums) each.members = structuredClone(result.members)
    const calls = [['member', result.name], result.call]
    declare(result.call[1].omit ? `${result.kind} with omit` : result.kind, calls, result.data)
  }
}

function addMember({ members, member, other, fallback }) {
  need(other)
  const [options, data] = fallback(other)
  const older = members.filter((each) => each !== member)
  return { kind: 'add a member', members: older, name: member.name, call: ['didntExist', options], data }
}

function removeMember({ draft, members, member, freeName, fallback }) {
  const [options, data] = fallback(member)
  const older = [...members, { id: draft.nextId(), name: freeName }]
  return { kind: 'remove a member', members: older, name: freeName, call: ['existed', options], data }
}

function renameMember({ members, member, freeName }) {
  const older = members.map((each) => (each === member ? { ...each, name: freeName } : each))
  return { kind: 'rename a member', members: older, name: member.name, call: ['had', { name: freeName }] }
}

function renameBranch(draft) {
  const tagOf = (object) => object.fields.find(({ role }) => role === 'tag')
  const target = draft.random.pick(objectNames(draft.api).filter((name) => tagOf(draft.api[name])))
  const tag = structuredClone(tagOf(draft.api[target]))
  const name = `branch${draft.nextId()}`
  for (const object of occurrences(draft.api, target)) tagOf(object).type.members[0].name = name
  const calls = [
    ['field', tag.name],
    ['member', tag.type.members[0].name],
    ['had', { name }],
  ]
  draft.declare(['rename a branch'], [target], calls)
}

export const memberEdits = [
  [6, editMembers(addMember)],
  [6, editMembers(removeMember)],
  [4, editMembers(renameMember)],
  [2, renameBranch],
]
