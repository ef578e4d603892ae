import { innermost, reachable, resolve, same } from '../model/api.js'
import { need } from '../model/random.js'
import { sample, toJson } from '../model/values.js'

/** A fill for a field, in the shape that it has in `api`. With `mayRead`, `bindReads` can give it a field to read. */
export function makeFill(draft, api, field, direction, { mayRead = false, always = false } = {}) {
  const { random } = draft
  const fill = { id: field.id, direction, always }
  if (field.default !== undefined && !always && !mayRead && random.chance(0.5)) {
    return { ...fill, form: 'default', value: field.default }
  }
  const value = sample(random, api, field.type, random.int(0, 1))
  need(value !== null)
  const makesNamed = reachable(api, [field.type]).some((type) => type.kind === 'object' && type.is.length > 0)
  // Halfway through a move between a base and an extension, there is no saying which fields such an object has.
  need(!makesNamed || !draft.isMoving())
  const form = random.chance(0.3) ? 'function' : 'constant'
  return { ...fill, form, value, json: toJson(api, field.type, value), makesNamed, mayRead }
}

/** The paths to the scalars in an object. Lists are read at their first item. */
function readable(api, object, depth = 0) {
  return object.fields.flatMap(({ id, name, required, type }) => {
    if (type.kind === 'record') return []
    const here = { path: type.kind === 'list' ? [name, 0] : [name], fields: [{ id, name, required, kind: type.kind }] }
    const inner = resolve(api, innermost(type))
    if (inner.kind === 'string' || inner.kind === 'integer') return [here]
    if (inner.kind !== 'object' || depth > 1) return []
    return readable(api, inner, depth + 1).map(({ path, fields }) => ({
      path: [...here.path, ...path],
      fields: [...here.fields, ...fields],
    }))
  })
}

/** Every field of the objects inside an object, with the id of the field that holds it. */
function innerFields(api, object, depth = 0) {
  return object.fields.flatMap(({ id: parent, type }) => {
    const inner = resolve(api, innermost(type))
    if (inner.kind !== 'object' || depth > 2) return []
    return [...inner.fields.map(({ id, name }) => ({ id, name, parent })), ...innerFields(api, inner, depth + 1)]
  })
}

/**
 * Chooses what the fills of a finished change read, by preference a field that the change removes. `moved` has the
 * ids of fields that pass between a base and an extension, which the start of a change may find halfway.
 */
export function bindReads(random, change, moved) {
  // The change did not find the objects that its own fills make.
  if (change.some(({ fill }) => fill?.makesNamed)) return
  for (const step of change.filter(({ fill }) => fill?.mayRead)) {
    const [target] = step.instruction.targets
    const steps = step.fill.direction === 'down' ? change : change.toReversed()
    const [source, result] = step.fill.direction === 'down' ? ['newer', 'older'] : ['older', 'newer']
    const pathsAt = (api) => readable(api, api[target])
    // Inner objects are already migrated, so a name that the change fills, or gives to another field, reads as that.
    const later = steps.flatMap((each) => innerFields(each[result], each[result][target]))
    const isWritten = ({ id, name }, parent) =>
      steps.some(({ fill }) => fill?.id === id) ||
      later.some((each) => each.parent === parent.id && each.name === name && each.id !== id)
    const isReused = ({ fields }) => fields.slice(1).some((field, index) => isWritten(field, fields[index]))
    const found = pathsAt(steps[0][source]).filter(
      (each) => !each.fields.some(({ id }) => moved.has(id)) && !isReused(each),
    )
    const kept = pathsAt(steps.at(-1)[result]).map(({ fields }) => fields.at(-1).id)
    const removed = found.filter(({ fields }) => !kept.includes(fields.at(-1).id))
    if (found.length === 0) continue
    const read = random.pick(removed.length > 0 ? removed : found)
    step.fill.reads = read.path
    const names = ({ instruction }) => instruction.calls.flat(2).some((part) => read.path.includes(part?.name ?? part))
    step.fill.dependsOnGrouping = steps
      .slice(0, steps.indexOf(step))
      .some(
        (earlier) =>
          !pathsAt(earlier[result]).some((each) => same(each, read)) || earlier.fill?.reads || names(earlier),
      )
    const what = read.fields.length > 1 ? 'nested field' : 'sibling'
    step.kinds.push(`fill reads a ${removed.length > 0 ? 'removed ' : ''}${what}`)
  }
}
