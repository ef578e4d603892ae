import { cached } from '../cached.js'
import { Passage, pathsIn } from '../history/fields/passage.js'
import { writeDotted } from '../history/fields/spelling.js'
import type { History } from '../history/history.js'
import { aroundItems } from '../history/marked/inherit.js'
import { ownersOf } from '../history/owners.js'
import { hasEffect, type Stages } from '../history/steps/steps.js'
import type { View } from '../schema/emit.js'
import { facets, itemsOf, referTo, typesOf } from '../schema/inspect.js'
import { writePointer } from '../schema/json-pointer.js'
import type { MarkedValue } from '../schema/markers/marked-value.js'
import { ROUTE_URL } from '../schema/markers/route-url.js'
import { type Lookup, type Schema, sameJson } from '../schema/schema.js'
import type { Path } from '../versions/instruction.js'
import { alternativesReader } from './alternative.js'
import { Builder } from './builder.js'
import { seededRandom } from './random.js'

/** How many fields are looked at, and how many of them are named. */
const MOST_FIELDS = 400
const MOST_NAMED = 32

/** A field that the changes on some way do something to. */
interface Affected {
  /** It has `0` for each list. */
  path: Path
  schema: Schema
}

/** Makes values for a marked schema from the fields of its target. */
type Speller = (fields: readonly Affected[], builder: Builder, isList: boolean) => unknown[]

const SPELLERS: Readonly<Record<string, Speller>> = {
  fieldOf: (fields, _builder, isList) =>
    fields
      .filter(({ path }) => path.length > 0)
      .map(({ path }) => writeDotted(path.filter((segment) => segment !== '0')))
      .map((name) => (isList ? [name] : name)),
  patchOf: (fields, builder) =>
    fields.flatMap(({ path, schema }) =>
      (['most', 'random'] as const).map((size) => [
        { op: 'replace', path: writePointer(path), value: builder.value(schema, size) },
      ]),
    ),
}

export function hasSpellings({ meaning }: MarkedValue): boolean {
  return meaning.kind in SPELLERS || meaning.kind === ROUTE_URL
}

/** A view in which each marked value has real names, patches or URLs as its first examples. Made-up text would test nothing. */
export function withSpellings(view: View, history: History, way: Stages): View {
  if (history.marked.size === 0) return view
  const { lookup } = view
  const affected = new Map<string, Affected[]>()
  const examplesFor = ({ target, meaning }: MarkedValue, isList: boolean): unknown[] => {
    if (target === undefined) return (history.speller?.examples?.(way) ?? []).map((url) => (isList ? [url] : url))
    const fields = cached(affected, target, () => affectedFields(referTo(target), history, way))
    const builder = new Builder(alternativesReader(lookup, view.finish), seededRandom(1, target))
    return (SPELLERS[meaning.kind] as Speller)(fields, builder, isList)
  }
  const finish = (given: Schema): Schema => {
    const node = view.finish(given)
    const [value] = ownersOf(node).flatMap(({ id }) => history.marked.get(id as string) ?? [])
    if (!value || !hasSpellings(value)) return node
    const examples = examplesFor(value, !typesOf(node, lookup).includes('string'))
    return { ...node, examples: [...examples, ...(Array.isArray(node.examples) ? node.examples : [])] }
  }
  return { ...view, finish }
}

/** Those that keep a place come first, since the first example is in most payloads, and must not be refused. */
function affectedFields(root: Schema, history: History, way: Stages): Affected[] {
  const passage = new Passage(history, root, way)
  const rated = fieldsIn(root, history.shapes.lookupAt(way.from)).map((field) => {
    const traces = passage.trace(field.path)
    const paths = pathsIn(traces)
    const isConverted = (): boolean => traces.some(({ steps }) => hasEffect(steps))
    return {
      field,
      fate:
        paths.length === 0 ? 'lost' : !sameJson(paths, [field.path]) ? 'moved' : isConverted() ? 'converted' : 'same',
    }
  })
  const withFate = (fate: string, most: number): Affected[] =>
    rated.flatMap((each) => (each.fate === fate ? each.field : [])).slice(0, most)
  const share = MOST_NAMED / 4
  return [
    ...withFate('moved', share),
    ...withFate('converted', share),
    ...withFate('same', share),
    ...withFate('lost', share),
  ]
}

/** The value itself and its fields, the shallowest first. Each object is entered once, which ends cycles. */
function fieldsIn(root: Schema, lookup: Lookup): Affected[] {
  const fields: Affected[] = [{ path: [], schema: root }]
  const entered = new Set<Schema>()
  for (const { path, schema } of fields) {
    const isList = facets(schema, lookup).some((node) => itemsOf(node).rest !== undefined)
    for (const node of aroundItems(schema, lookup).filter((each) => !entered.has(each))) {
      entered.add(node)
      for (const [name, field] of Object.entries(node.properties ?? {}))
        if (fields.length < MOST_FIELDS) fields.push({ path: [...path, ...(isList ? ['0'] : []), name], schema: field })
    }
  }
  return fields
}
