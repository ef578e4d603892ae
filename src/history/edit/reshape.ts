import { cached } from '../../cached.js'
import {
  acceptsNull,
  branchesOf,
  conjuncts,
  fieldNames,
  fieldsOf,
  isDemanded,
  itemsOf,
  membersOf,
  othersOf,
  referenceOf,
  typesOf,
} from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { mentionsOf } from '../owners.js'
import { at, choose, type Direction, drop, entries, items, type Kept, type Step } from '../steps/steps.js'
import { type Editor, quote } from './editor.js'
import { idsOf } from './extensions.js'

/**
 * The steps for a value whose schema is swapped for another: at every depth, it loses the fields that the other side
 * lacks. Unless `converted`, what the other side requires and this one cannot give is reported.
 */
export function reshape(from: Schema, to: Schema, direction: Direction, converted: boolean, editor: Editor): Step[] {
  // Inner values move first, so named schemas are already in the shape that the data is heading for.
  const lookup = direction === 'up' ? editor.newerLookup : editor.lookup
  if (from !== to && mentionsOf(from).size + mentionsOf(to).size > 0) editor.notes.swapsNamed = true
  const known = new Map<unknown, Map<unknown, Step[]>>()

  function compare(a: Schema | undefined, b: Schema | undefined): Step[] {
    if (!a || !b || keyOf(a) === keyOf(b)) return []
    const row = cached(known, keyOf(a), () => new Map<unknown, Step[]>())
    const seen = row.get(keyOf(b))
    if (seen) return [{ op: 'later', steps: () => seen }]
    if (direction === 'down' && !converted) noteOneSided(a, b, editor)
    const steps: Step[] = []
    row.set(keyOf(b), steps)
    steps.push(...(unionOf(a) || unionOf(b) ? compareUnions(a, b) : [...compareObjects(a, b), ...compareLists(a, b)]))
    return steps
  }

  function unionOf(schema: Schema): Schema | undefined {
    if (fieldsOf(schema, lookup).size > 0) return undefined
    return conjuncts(schema, lookup).find((node) => branchesOf(node).length > 0)
  }

  /** A branch that the other side also has needs nothing. The others are compared with what is left there. */
  function compareUnions(a: Schema, b: Schema): Step[] {
    const union = unionOf(a)
    const [ours, theirs] = [union ? branchesOf(union) : [a], branchesOf(unionOf(b) ?? { anyOf: [b] })]
    const unshared = (branch: Schema, others: Schema[]): boolean =>
      !others.some((other) => keyOf(other) === keyOf(branch))
    const branches = ours.map((branch) => {
      const types = typesOf(branch, lookup).filter((type) => type === 'object' || type === 'array')
      const rivals = theirs.filter(
        (other) => unshared(other, ours) && typesOf(other, lookup).some((type) => (types as string[]).includes(type)),
      )
      if (!unshared(branch, theirs) || rivals.length === 0) return []
      return rivals.length === 1 ? compare(branch, rivals[0]) : dropOthers(branch, rivals)
    })
    return union ? choose(union, lookup, branches) : branches.flat()
  }

  function dropOthers(a: Schema, rivals: Schema[]): Step[] {
    const ours = [...fieldNames(a, lookup)]
    const theirs = new Set(rivals.flatMap((rival) => [...fieldNames(rival, lookup)]))
    // A record or a free-form object has room for every field.
    if (theirs.size === 0) return []
    const lineage = editor.lineage(a)
    for (const name of theirs) lineage.names.add(name)
    for (const rival of rivals) lineage.related.add(editor.lineage(rival))
    const kept = (name: string): Kept | undefined =>
      direction === 'up' ? lineage.restore(name, editor.change) : undefined
    return ours.filter((name) => !theirs.has(name)).flatMap((name) => drop([name], kept(name)))
  }

  function compareObjects(a: Schema, b: Schema): Step[] {
    if (!typesOf(a, lookup).includes('object')) return []
    const [ours, theirs] = [fieldsOf(a, lookup), fieldsOf(b, lookup)]
    const [newer, older] = direction === 'up' ? [b, a] : [a, b]
    const isKept = editor.lineage(older).inherit(editor.lineage(newer))
    const steps = ours.size === 0 ? [] : dropOthers(a, [b])
    for (const [name, field] of theirs) {
      const source = ours.get(name)
      if (source) steps.push(...at(name, compare(source.schema, field.schema)))
      if (converted) continue
      if (!source?.required && isDemanded(field, lookup) && !(direction === 'down' && isKept(name))) {
        const problem = `requires ${quote(name)}, and nothing supplies it. Add a converter.`
        editor.notes.lacks.push({ direction, field: editor.fieldKey(b, name), problem })
      }
      if (source && direction === 'up') checkNull(source.schema, field.schema, name, editor)
    }
    const inner = compare(valuesOf(a), valuesOf(b))
    return [...steps, ...entries([...ours.keys(), ...theirs.keys()], [], [], inner)]
  }

  function valuesOf(schema: Schema): Schema | undefined {
    return conjuncts(schema, lookup).flatMap((node) =>
      [othersOf(node) ?? [], Object.values(node.patternProperties ?? {})].flat(),
    )[0]
  }

  function compareLists(a: Schema, b: Schema): Step[] {
    const [ours, theirs] = [a, b].map((schema) =>
      itemsOf(conjuncts(schema, lookup).find((node) => node.items ?? node.prefixItems) ?? {}),
    ) as [ReturnType<typeof itemsOf>, ReturnType<typeof itemsOf>]
    const tuple = ours.tuple.map((item, index) => compare(item, theirs.tuple[index] ?? theirs.rest))
    return items(tuple, compare(ours.rest, theirs.rest))
  }

  return compare(from, to)
}

function noteOneSided(newer: Schema, older: Schema, { lookup, notes }: Editor): void {
  for (const [side, schema, other] of [
    ['newer', newer, older],
    ['older', older, newer],
  ] as const) {
    for (const id of idsOf(schema, lookup).filter((each) => !idsOf(other, lookup).includes(each))) {
      notes.swaps.push({ id, side, names: new Set([...fieldNames(other, lookup), ...membersOf(other, lookup)]) })
    }
  }
}

function keyOf(schema: Schema): string | Schema {
  return referenceOf(schema) ?? schema
}

/** Fastify's validator would silently turn an old null into `0` or `''`. */
export function checkNull(older: Schema, newer: Schema, name: string, editor: Editor): void {
  const stated = typesOf(older, editor.lookup).length < 6
  if (!stated || !acceptsNull(older, editor.lookup) || acceptsNull(newer, editor.lookup)) return
  editor.notes.lacks.push({
    direction: 'up',
    problem: `has no place for an old null in ${quote(name)}. Convert it with \`up\`.`,
  })
}
