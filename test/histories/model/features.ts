import { allFields, allTypes, baseOf, extensionsOf, fieldOf, isRecursive, objectNames } from './api.js'
import { changesOf } from './travel.js'

/** The kinds of edit in a history, and the kinds of schema that they met. */
export function featuresOf({ head, steps }) {
  const objects = objectNames(head).map((name) => head[name])
  const hasRole = (role) => allFields(head).some((field) => field.role === role)
  const tightens = (object) =>
    object.fields.some(({ id, required }) => required && fieldOf(baseOf(head, object), id)?.required === false)
  const fills = steps.flatMap(({ fill }) => fill ?? [])
  const changes = changesOf(steps)
  const found = {
    recursion: isRecursive(head),
    'tagged union': hasRole('tag'),
    'untagged union': hasRole('marker'),
    'nullable reference': allTypes(head).some(({ kind, of }) => kind === 'nullable' && of.kind === 'ref'),
    'two levels of inheritance': objects.some(({ is }) => is.length > 2),
    'several extensions': objects.some(({ is }) => extensionsOf(head, is[0]).length > 1),
    'extension that requires an inherited field': objects.some(tightens),
    'several instructions in a change': changes.length < steps.length,
    'several changes in a version': changes.length > steps.at(-1).version + 1,
    'fill with always': fills.some(({ always }) => always),
    'fill that makes a named schema': fills.some(({ makesNamed }) => makesNamed),
  }
  return [
    ...steps.flatMap(({ kinds }) => kinds),
    ...fills.map(({ form }) => `${form} fill`),
    ...Object.keys(found).filter((name) => found[name]),
  ]
}
