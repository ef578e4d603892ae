/*
 * A value of the model knows no names. An object maps field ids to values, an enum's value is a member's id, and a
 * union's is `{ branch, value }`.
 */
import { resolve } from './api.js'

/** Lists, records and optional fields hold only scalars once `depth` objects have been entered. */
export function sample(random, api, written, depth) {
  const type = resolve(api, written)
  const inner = (child, left = depth) => sample(random, api, child, left)
  const fits = (child) => depth > 0 || !['object', 'union'].includes(resolve(api, child.of ?? child).kind)
  const items = () => (fits(type.of) ? random.times(0, 2, () => inner(type.of)) : [])
  switch (type.kind) {
    case 'string':
      return `s${random.int(1, 999)}`
    case 'integer':
      return random.int(0, 999)
    case 'boolean':
      return random.chance(0.5)
    case 'any':
      return random.pick(['anything', 7, { free: [1] }])
    case 'enum':
      return random.pick(type.members).id
    case 'nullable':
      return fits(type.of) && random.chance(0.7) ? inner(type.of) : null
    case 'list':
      return items()
    case 'record':
      return Object.fromEntries(items().map((item, index) => [`key${index}`, item]))
    case 'union': {
      const branch = random.int(0, type.branches.length - 1)
      return { branch, value: inner(type.branches[branch]) }
    }
    default: {
      const present = type.fields.filter((field) => field.required || (fits(field.type) && random.chance(0.7)))
      return Object.fromEntries(present.map((field) => [field.id, inner(field.type, depth - 1)]))
    }
  }
}

export const mapEntries = (object, map) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]))

/** Rebuilds a value from the inside out. `visitor` has a function for each kind of type that it alters. */
export function rebuild(api, written, value, visitor) {
  const type = resolve(api, written)
  const inner = (child, part) => rebuild(api, child, part, visitor)
  function parts() {
    switch (type.kind) {
      case 'nullable':
        return value === null ? null : inner(type.of, value)
      case 'list':
        return value.map((item) => inner(type.of, item))
      case 'record':
        return mapEntries(value, (item) => inner(type.of, item))
      case 'union':
        return { ...value, value: inner(type.branches[value.branch], value.value) }
      case 'object': {
        const present = type.fields.filter(({ id }) => id in value)
        return Object.fromEntries(present.map((field) => [field.id, inner(field.type, value[field.id])]))
      }
      default:
        return value
    }
  }
  return visitor[type.kind] ? visitor[type.kind](parts(), type) : parts()
}

export const toJson = (api, type, value) =>
  rebuild(api, type, value, {
    enum: (id, { members }) => members.find((member) => member.id === id).name,
    union: (chosen) => chosen.value,
    object: (parts, { fields }) =>
      Object.fromEntries(fields.filter(({ id }) => id in parts).map(({ id, name }) => [name, parts[id]])),
  })

export const withDefaults = (api, type, value) =>
  rebuild(api, type, value, {
    object(parts, { fields }) {
      const defaults = fields.filter((field) => field.default !== undefined).map((field) => [field.id, field.default])
      return { ...Object.fromEntries(defaults), ...parts }
    },
  })
