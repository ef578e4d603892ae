import type { MarkedValue } from '../../schema/markers/marked-value.js'
import { didYouMean } from '../../suggest.js'
import { quote } from '../edit/editor.js'
import type { History } from '../history.js'
import { MARKED_KINDS } from './kinds.js'

/** What is wrong with the marked values among some schemas. */
export function markerProblems(history: History, ids: Iterable<string> = history.marked.keys()): string[] {
  return [...ids].flatMap((id) => {
    const value = history.marked.get(id)
    const problems = value ? problemsOf(value, history) : []
    return problems.map((problem) => `${value?.meaning.kind}: ${history.copies.nameOf(id)} ${problem}`)
  })
}

function problemsOf(value: MarkedValue, history: History): string[] {
  const { id, meaning, target } = value
  const { shapes, marked } = history
  if (meaning.of !== undefined && target === undefined) {
    return [
      `speaks of a schema that has no $id. Give that schema one, or mark it with derivedFrom. It comes first, and then the schema of the value.`,
    ]
  }
  if (target !== undefined && !shapes.of(target)) {
    const hint =
      didYouMean(target, shapes.library.ids()) || " Pass the schema itself, or list it in the bundle's schemas."
    return [`speaks of ${quote(target)}, and no schema has that $id.${hint}`]
  }
  if ([...shapes.reach([id])].some((each) => each !== id && marked.has(each))) {
    return ['holds another marked value, which would be migrated twice. Keep one of the two markers.']
  }
  return MARKED_KINDS[meaning.kind]?.problems?.(value, history) ?? []
}
