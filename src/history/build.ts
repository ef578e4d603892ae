import { cached } from '../cached.js'
import { conflictProblem, isJsonSchema, type Library } from '../schema/library.js'
import { allMarkers, markedIn } from '../schema/markers/markers.js'
import { needsItsLibrary } from '../schema/standard/standard.js'
import type { Fields } from '../versions/instruction.js'
import type { Timeline } from '../versions/timeline.js'
import { Agenda } from './apply/agenda.js'
import { ChangeApplier } from './apply/apply-change.js'
import { addOlderNames } from './apply/older-names.js'
import { outOfReach } from './checks/out-of-reach.js'
import { unreadableProblems } from './checks/unreadable.js'
import { Following } from './copies/following.js'
import { History } from './history.js'
import { aimsOf } from './instructed.js'
import { targetOf } from './kinds/index.js'
import { Respelling } from './marked/respelling.js'
import { type Route, readRouteShape } from './routes/route.js'
import type { Speller } from './routes/speller.js'

/** Applies every change once, from head down. */
export function buildHistory(
  timeline: Timeline,
  library: Library,
  routes?: readonly Route[],
  speller?: Speller,
): History {
  const history = new History(timeline, library, routes, speller)
  const targets = timeline.changes.flatMap((change) => change.instructions.map(targetOf))
  const schemas = targets.flatMap((target) =>
    target && 'schemas' in target ? target.schemas.filter(isJsonSchema) : [],
  )
  // An id goes to the first schema that has it, and JSON Schema has the first claim.
  for (const isStandard of [false, true]) {
    for (const route of routes ?? []) {
      const { schema = {} } = route.input
      if (usesLibrary(schema) === isStandard) route.shapes.set(0, readRouteShape(schema, history.shapes))
    }
    for (const schema of schemas) if (needsItsLibrary(schema) === isStandard) library.read(schema)
  }
  addOlderNames(timeline, library)
  // A copy follows its source from head down, also one that only an older version has.
  for (const copy of markedIn(timeline.changes.map((change) => change.instructions))) library.idOf(copy)
  // A definition is read when a reference first leads to it.
  if (allMarkers().length > 0) history.shapes.reach(history.shapes.keys())
  const aimed = new Map<object, Route[]>()
  for (const route of routes ?? []) for (const each of route.instructions) cached(aimed, each, () => []).push(route)
  const agenda = new Agenda(timeline.changes, history.shapes, aimed)
  const following = new Following(history, agenda)
  const respelling = new Respelling(history)
  for (const change of timeline.changes)
    new ChangeApplier(history, agenda, following, respelling, change, aimed).apply()
  const contested = [...[...library.ambiguous].map((id) => [id, id] as const), ...library.namesakes]
  const conflicts = [...library.conflicts, ...contested.flatMap(([id, key]) => (aimsOf(history).has(key) ? id : []))]
  history.problems.push(...outOfReach(history), ...unreadableProblems(history), ...conflicts.map(conflictProblem))
  return history
}

function usesLibrary({ response, ...parts }: Fields): boolean {
  return [...Object.values(parts), ...Object.values(response ?? {})].some(needsItsLibrary)
}
