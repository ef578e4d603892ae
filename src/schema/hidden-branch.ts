import { cached } from '../cached.js'
import { branchesOf, conjuncts, dereference, type Field, fieldsOf, isDemanded } from './inspect.js'
import { ANNOTATIONS, type Lookup, type Schema, sameJson, without } from './schema.js'

const RULES = ['not', 'if', 'dependencies', 'dependentRequired', 'dependentSchemas', 'minProperties', 'maxProperties']

const known = new WeakMap<Lookup, WeakMap<Schema, Map<string, Field>>>()

/** Whether every object of `second` fits `first` as well, so that a union which lists them in this order never picks it. */
export function hides(first: Schema, second: Schema, lookup: Lookup, open: readonly Schema[] = []): boolean {
  if (open.includes(second)) return true
  const cache = cached(known, lookup, () => new WeakMap())
  const [ours, theirs] = [first, second].map((schema) => {
    const node = dereference(schema, lookup)
    return cached(cache, node, () => fieldsOf(node, lookup))
  }) as [Map<string, Field>, Map<string, Field>]
  if (theirs.size === 0 || theirs.size > ours.size) return false
  for (const name of theirs.keys()) if (!ours.has(name)) return false
  const isPlain = (node: Schema): boolean => branchesOf(node).length === 0 && !RULES.some((keyword) => keyword in node)
  const covers = ([name, field]: [string, Field]): boolean => {
    const other = theirs.get(name)
    if (isDemanded(field, lookup) && !other?.required) return false
    if (!other) return true
    const [a, b] = [field, other].map(({ schema }) => without(dereference(schema, lookup), ...ANNOTATIONS))
    return sameJson(a, b) || hides(field.schema, other.schema, lookup, [...open, second])
  }
  return [...ours].every(covers) && conjuncts(first, lookup).every(isPlain)
}
