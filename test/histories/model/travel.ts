/*
 * What becomes of a value between two versions. A field that both sides have keeps its value, whatever it is called and
 * whichever schema declares it. A step says only what identities cannot:
 *
 *   fill      { id, direction, value | reads, always? }  for a field that the receiving side lacks a value for
 *   fallback  a member's id, for a member that the receiving side lacks. Without one the value is left out
 *   move      { id, parent }  for a field that enters or leaves a sub-object
 */
import { fieldOf, resolve } from './api.js'
import { mapEntries, rebuild, toJson, withDefaults } from './values.js'

/** On an object: its JSON as the current change found it. */
const FOUND = Symbol('found')

export const readFrom = (object, path) => `from ${path.reduce((part, key) => part?.[key], object)}`

export const changesOf = (steps) =>
  [...new Set(steps.map(({ change }) => change))].map((change) => steps.filter((step) => step.change === change))

/** Versions are numbered from 0, which is head, to the oldest. */
export const apiAt = ({ head, steps }, version) => steps.findLast((step) => step.version < version)?.older ?? head

/**
 * An optional field that appears on the way gets the default of the version where the value arrives. The manual can
 * also be read as giving it the default that it appears with, and `earlyDefaults` does that.
 */
export function travel(history, type, value, { from, to, earlyDefaults = false }) {
  const direction = from < to ? 'down' : 'up'
  const steps = history.steps.filter(({ version }) => version >= Math.min(from, to) && version < Math.max(from, to))
  const sides = (step) => (direction === 'down' ? [step.newer, step.older] : [step.older, step.newer])
  let current = withDefaults(apiAt(history, from), type, value)
  for (const change of changesOf(direction === 'down' ? steps : steps.toReversed())) {
    const [start] = sides(change[0])
    if (change.some(({ fill }) => fill?.reads)) {
      const object = (parts, each) => ({ ...parts, [FOUND]: toJson(start, each, parts) })
      current = rebuild(start, type, current, { object })
    }
    for (const step of change) current = cross(step, ...sides(step), { direction, earlyDefaults })(current, type, type)
  }
  return withDefaults(apiAt(history, to), type, current)
}

function cross({ fill, fallback, move }, source, target, { direction, earlyDefaults }) {
  function convert(value, writtenFrom, writtenTo) {
    const [from, to] = [resolve(source, writtenFrom), resolve(target, writtenTo)]
    if (from.kind === 'nullable' && value === null) return to.kind === 'nullable' ? null : undefined
    if (from.kind === 'nullable') return convert(value, from.of, to)
    const item = (each) => convert(each, from.of, to.of)
    switch (to.kind) {
      case 'nullable':
        return convert(value, from, to.of)
      case 'list':
        return value.map(item).filter((each) => each !== undefined)
      case 'record':
        return Object.fromEntries(Object.entries(mapEntries(value, item)).filter(([, each]) => each !== undefined))
      case 'union':
        return { ...value, value: convert(value.value, from.branches[value.branch], to.branches[value.branch]) }
      case 'enum':
        return to.members.some(({ id }) => id === value) ? value : fallback
      case 'object':
        return convertObject(value, from, to)
      default:
        return value
    }
  }

  function convertObject(value, from, to) {
    const result = { [FOUND]: value[FOUND] }
    for (const field of to.fields) {
      const before = fieldOf(from, field.id)
      let part = before && field.id in value ? convert(value[field.id], before.type, field.type) : undefined
      if (part === undefined && fill?.id === field.id && fill.direction === direction) {
        if (field.required || (fill.always && !before)) {
          part = fill.reads ? readFrom(value[FOUND], fill.reads) : fill.value
        }
      }
      // Where a default changes, a value that lacks the field by then meant the older default.
      if (direction === 'up' && before && !before.required && before.default !== field.default) part ??= before.default
      if (earlyDefaults && !before && field.id !== move?.id) part ??= field.default
      if (part !== undefined) result[field.id] = part
    }
    if (move) relocate(value, from, result, to)
    return result
  }

  function relocate(value, from, result, to) {
    const { id, parent } = move
    const inside = (api, object) => fieldOf(object, parent) && fieldOf(resolve(api, fieldOf(object, parent).type), id)
    const [outerFrom, outerTo] = [fieldOf(from, id), fieldOf(to, id)]
    const [innerFrom, innerTo] = [inside(source, from), inside(target, to)]
    if (outerFrom && !outerTo && innerTo) {
      if (id in value || fieldOf(to, parent).required) result[parent] ??= {}
      if (id in value) result[parent][id] = convert(value[id], outerFrom.type, innerTo.type)
    } else if (!outerFrom && outerTo && innerFrom && id in (value[parent] ?? {})) {
      result[id] = convert(value[parent][id], innerFrom.type, outerTo.type)
    }
  }

  return convert
}
