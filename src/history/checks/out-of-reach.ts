import { pointersIn } from '../../schema/composition.js'
import { isContainer } from '../../schema/inspect.js'
import { isRecord, type Schema, sameJson } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import { didYouMean } from '../../suggest.js'
import { quote } from '../edit/editor.js'
import type { History } from '../history.js'
import { pathsOf } from '../kinds/index.js'
import { mentionsOf } from '../owners.js'
import type { ChangeRecord } from '../records.js'

/** The keywords under which data is not migrated. */
const UNVISITED = ['propertyNames', 'unevaluatedProperties', 'unevaluatedItems'] as const
const DYNAMIC = ['$dynamicRef', '$recursiveRef'] as const

/** The places where a change alters a schema, or names one, and data or a rule could not follow. */
export function outOfReach(history: History): string[] {
  const { shapes, timeline, touches, fragments } = history
  const isChanged = (id: string, version: string): boolean =>
    [...(touches.get(id) ?? [])].some((index) => timeline.changes[index]?.version === version)
  const problems = [...fragments.problems(isChanged), ...unknownReferences(history)]
  for (const key of touches.size === 0 ? [] : shapes.keys()) {
    for (const node of reachable(shapes.of(key)?.values ?? [], childrenOf)) {
      if (isContainer(node)) problems.push(...unvisited(node, key, history), ...stalePointers(node, key, history))
    }
  }
  return [...new Set(problems)]
}

function unknownReferences({ shapes, references, routes }: History): string[] {
  const known = new Set<string>()
  return [...(routes ? references : [])].flatMap(([label, ids]) =>
    [...shapes.reach([...ids].filter((id) => !known.has(id)))].flatMap((id) => {
      if (!shapes.of(id))
        return `${label} refers to the unknown schema ${quote(id)}.${didYouMean(id, shapes.library.ids())}`
      known.add(id)
      return []
    }),
  )
}

/** The first change that moves data of some schemas, or of what they lead to. */
function firstMoving(keys: Iterable<string>, { shapes, records }: History): ChangeRecord | undefined {
  const reached = [...shapes.reach(keys)]
  return records.find(({ entries }) => reached.some((key) => entries.has(key)))
}

function unvisited(node: Schema, key: string, history: History): string[] {
  const places = [
    ...UNVISITED.flatMap((keyword) =>
      isRecord(node[keyword]) ? { keyword, keys: mentionsOf(node[keyword] as Schema) } : [],
    ),
    ...DYNAMIC.flatMap((keyword) => (keyword in node ? { keyword, keys: [key] } : [])),
  ]
  return places.flatMap(({ keyword, keys }) => {
    const record = firstMoving(keys, history)
    if (!record) return []
    return `${record.change.label}: it changes data that ${history.shapes.describe(key)} describes under ${keyword}, where nothing is migrated. Describe it with properties, items or a plain $ref, or give that place a schema of its own and a converter.`
  })
}

/** A `$data` pointer to a field of the same object follows it. One that goes further does not. */
function stalePointers(node: Schema, key: string, { shapes, timeline }: History): string[] {
  return pointersIn(node)
    .filter((pointer) => !/^[01]\/[^/]*$/.test(pointer))
    .flatMap((pointer) => {
      const segments: unknown[] = pointer.split('/').slice(1)
      const change = timeline.changes.find(({ instructions }) =>
        instructions
          .map(pathsOf)
          .some(({ takes, gives }) =>
            takes.some((path) => segments.includes(path.at(-1)) && !gives.some((each) => sameJson(each, path))),
          ),
      )
      if (!change) return []
      return `${change.label}: it changes a field that the $data pointer ${quote(pointer)} in ${shapes.describe(key)} names, and only a pointer within one object can follow. Check that rule in a validator instead.`
    })
}
