import { cached } from '../cached.js'
import { referTo } from '../schema/inspect.js'
import type { PartTarget } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import { idsOf } from './edit/extensions.js'
import type { History } from './history.js'
import { targetOf } from './kinds/index.js'
import type { Route } from './routes/route.js'

const targets = new WeakMap<History, Map<string, Change>>()

/** The named schemas that instructions are aimed at, and their marked copies, each with a change that has one. */
export function aimsOf(history: History): ReadonlyMap<string, Change> {
  return cached(targets, history, () => {
    const entries = history.timeline.changes.flatMap((change) =>
      change.instructions
        .map(targetOf)
        .flatMap((target) => (target && 'schemas' in target ? target.schemas : []))
        .flatMap((schema) => history.shapes.idOf(schema) ?? [])
        .map((id) => [id, change] as const),
    )
    const aims = new Map(entries.reverse())
    const lookup = history.shapes.lookupAt(0)
    const copies = history.copies.ids().flatMap((id) => {
      const sources = [...history.copies.ancestorsOf(id)].flatMap((source) => idsOf(referTo(source), lookup))
      const change = sources.map((source) => aims.get(source)).find(Boolean)
      return change ? [[id, change] as const] : []
    })
    return new Map([...copies, ...aims])
  })
}

/**
 * A change with an instruction on a schema that `key` leads to, or on that part of a route. Until there is one, a
 * route's Zod schemas are run as they were written, and only its endpoint converters move data.
 */
export function instructingChange(
  history: History,
  key: string,
  at?: { route: Route; part: PartTarget['part'] },
): Change | undefined {
  const aims = aimsOf(history)
  for (const id of history.shapes.reach([key])) {
    const [respelledBy] = (history.marked.has(id) && history.touches.get(id)) || []
    if (aims.has(id) || respelledBy !== undefined)
      return aims.get(id) ?? history.timeline.changes[respelledBy as number]
  }
  const onPart = [...(at?.route.instructions ?? [])].find((each) => (targetOf(each) as PartTarget)?.part === at?.part)
  return onPart && history.timeline.changes.find(({ instructions }) => instructions.includes(onPart))
}
