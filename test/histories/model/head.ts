import { ALL, allFields, extensionsOf, fieldsInBranches, isScalar, isSound, objectNames } from './api.js'
import { need } from './random.js'
import { sample } from './values.js'

/** Few enough that a name is often used again for another field. */
export const FIELD_NAMES = [...'abcdefghijkmnpqrstuvw']
export const MEMBER_NAMES = ['red', 'green', 'blue', 'pink', 'grey', 'teal', 'gold']

/** A base and its possible extensions. Paths lead only from an earlier family into a later one. */
const FAMILIES = [
  ['Order', 'Refund', 'Gift', 'Swap'],
  ['User', 'Admin', 'Owner', 'Guest'],
  ['Item', 'Book', 'Comic', 'Song'],
]

/** Makes random fields and types. `names` are the schemas that they may refer to. */
export function fieldMaker(random, nextId, names) {
  const scalar = () => ({ kind: random.pick(['string', 'string', 'integer', 'boolean']) })
  const ref = () => ({ kind: 'ref', to: random.pick(names) })
  const members = () => random.shuffle(MEMBER_NAMES).slice(0, random.int(2, 3))
  const enumeration = () => ({ kind: 'enum', is: [], members: members().map((name) => ({ id: nextId(), name })) })
  const object = (depth) => ({ kind: 'object', is: [], fields: fields(random.int(1, 3), [], depth + 1) })

  function type(depth) {
    const item = () => random.pick([scalar, enumeration, ref, ref, ...(depth < 2 ? [object] : [])])(depth)
    return random.weighted([
      [14, scalar],
      [3, enumeration],
      [3, ref],
      [depth < 2 ? 4 : 0, object],
      [3, () => ({ kind: 'list', of: item() })],
      [1, () => ({ kind: 'record', of: item() })],
      [2, () => ({ kind: 'nullable', of: item() })],
      [1, () => ({ kind: 'any' })],
    ])(depth)
  }

  function field(name, depth = 0) {
    const made = { id: nextId(), name, type: type(depth), required: random.chance(0.5) }
    if (isScalar(made.type) && random.chance(0.2)) made.default = sample(random, {}, made.type, 0)
    return made
  }

  function fields(count, taken, depth = 0) {
    const free = FIELD_NAMES.filter((name) => !taken.some((each) => each.name === name))
    return random
      .shuffle(free)
      .slice(0, count)
      .map((name) => field(name, depth))
  }

  return { enumeration, field, fields }
}

export function randomHead(random, nextId) {
  const families = FAMILIES.slice(random.pick([0, 1, 1, 2])).map((names, index, all) =>
    names.slice(0, random.pick(all.length > 2 && index !== 1 ? [1, 1, 2] : [1, 2, 2, 3, 4])),
  )
  const hasEnum = random.chance(0.3)
  const make = fieldMaker(random, nextId, [...families.flat(), ...(hasEnum ? ['Colour'] : [])])
  const api = {}

  for (const [family, names] of families.entries()) {
    for (const [index, name] of names.entries()) {
      const base = index > 0 ? api[random.pick(names.slice(0, index))] : undefined
      const inherited = structuredClone(base?.fields ?? [])
      const isSpelledOut = random.chance(0.15)
      for (const field of inherited) if (isScalar(field.type) && random.chance(0.2)) field.required = true
      const own = make.fields(base ? random.int(1, 2) : random.int(2, 3), inherited)
      const is = [name, ...(base && !isSpelledOut ? base.is : [])]
      api[name] = { kind: 'object', is, family, fields: [...inherited, ...own] }
    }
  }
  if (hasEnum) api.Colour = { ...make.enumeration(), is: ['Colour'] }
  if (random.chance(0.4)) addUnion(random, nextId, api)

  const fields = Object.keys(api).map((to) => ({ id: nextId(), name: to, type: { kind: 'ref', to }, required: false }))
  api[ALL] = { kind: 'object', is: [ALL], fields }
  const withoutDefault = new Set(fieldsInBranches(api).map(({ id }) => id))
  for (const field of allFields(api)) if (withoutDefault.has(field.id)) delete field.default
  need(isSound(api))
  return api
}

/** A union of schemas that nothing extends, told apart by a tag or by a required field that only one of them has. */
function addUnion(random, nextId, api) {
  const names = objectNames(api)
  const leaves = names.filter((name) => extensionsOf(api, name).length === 0)
  if (leaves.length < 2) return
  const chosen = random.shuffle(leaves).slice(0, random.int(2, 3))
  const isTagged = random.chance(0.5)
  for (const name of chosen) {
    const tag = { kind: 'enum', is: [], members: [{ id: nextId(), name: name.toLowerCase() }] }
    const field = isTagged
      ? { name: 'kind', type: tag, role: 'tag' }
      : { name: `is${name}`, type: { kind: 'boolean' }, role: 'marker' }
    api[name].fields.push({ id: nextId(), required: true, ...field })
  }
  const branches = chosen.map((to) => ({ kind: 'ref', to }))
  const union = { kind: 'union', is: [], branches, keyword: random.pick(['anyOf', 'oneOf']) }
  const isNamed = random.chance(0.5)
  if (isNamed) api.Choice = { ...union, is: ['Choice'] }
  const item = isNamed ? { kind: 'ref', to: 'Choice' } : union
  const type = random.chance(0.5) ? item : { kind: 'list', of: item }
  const field = { id: nextId(), name: 'choice', type, required: false }
  const holder = random.pick([names[0], ...names])
  for (const name of names) if (api[name].is.includes(holder)) api[name].fields.push(structuredClone(field))
}
