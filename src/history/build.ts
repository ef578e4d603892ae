import { cached } from '../cached.js'
import { conflictProblem, isJsonSchema, type Library } from '../schema/library.js'
import type { Timeline } from '../versions/timeline.js'
import { Agenda } from './agenda.js'
import { ChangeApplier } from './apply-change.js'
import { History } from './history.js'
import { aimsOf } from './instructed.js'
import { targetOf } from './kinds/index.js'
import { outOfReach } from './out-of-reach.js'
import { type Route, readRouteShape } from './route.js'
import { unreadableProblems } from './unreadable.js'

/** Applies every change once, from head down. */
export function buildHistory(timeline: Timeline, library: Library, routes?: readonly Route[]): History {
  const history = new History(timeline, library, routes)
  for (const route of routes ?? []) route.shapes.set(0, readRouteShape(route.input.schema ?? {}, history.shapes))
  const targets = timeline.changes.flatMap((change) => change.instructions.map(targetOf))
  for (const schema of targets.flatMap((target) => (target && 'schemas' in target ? target.schemas : []))) {
    if (isJsonSchema(schema)) library.read(schema)
  }
  const aimed = new Map<object, Route[]>()
  for (const route of routes ?? []) for (const each of route.instructions) cached(aimed, each, () => []).push(route)
  const agenda = new Agenda(timeline.changes, history.shapes, aimed)
  for (const change of timeline.changes) new ChangeApplier(history, agenda, change, aimed).apply()
  const conflicts = [...library.conflicts, ...[...library.ambiguous].filter((id) => aimsOf(history).has(id))]
  history.problems.push(...outOfReach(history), ...unreadableProblems(history), ...conflicts.map(conflictProblem))
  return history
}
