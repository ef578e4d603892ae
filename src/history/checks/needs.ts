import { beside } from '../../schema/composition.js'
import { mentionsField } from '../../schema/edit/fields.js'
import { conjuncts, fieldsOf, isDemanded, referTo } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import { isOutsideRoutes } from '../copies/refusals.js'
import { quote } from '../edit/editor.js'
import type { History } from '../history.js'
import { namesOf } from '../kinds/index.js'
import { ownersOf } from '../owners.js'
import type { Need, Omission } from '../records.js'
import { keysOf, type Route } from '../routes/route.js'
import { wholeResponses } from '../routes/streams.js'
import { essentialsOf } from '../steps/omission.js'
import { stepsIn } from '../steps/steps.js'

/** What a version requires of the data that some route brings it, and nothing supplies. */
export function unmetNeeds(history: History): string[] {
  const needs = [...history.needs, ...history.omissions.flatMap((omission) => omissionNeeds(omission, history))]
  return [...new Set(needs.filter((need) => isUnmet(need, history)).map((need) => need.problem))]
}

/** A need counts where a route carries the schema across the change, and no converter on the way could meet it. */
function isUnmet({ change, key, aim, direction, field, except, omitted, isFinal }: Need, history: History): boolean {
  const { shapes, records, timeline, routes = [] } = history
  if (isFinal && direction === 'down' && isOutsideRoutes(key, history)) return true
  if (history.supplies.has(change, aim, direction, field)) return false
  const [newer, older] = [change.index, change.index + 1]
  const record = records[change.index]
  const converted = [...(record?.entries ?? [])].flatMap(([owner, entries]) =>
    entries.some((entry) => entry.phase === 'converters' && entry[direction].length > 0) ? [owner] : [],
  )
  if (!isFinal && [key, aim].some((each) => shapes.reach(converted, newer).has(each))) return false
  const isPart = shapes.library.get(key) === undefined
  const carriesAlone = (route: Route): boolean => {
    const lookup = shapes.lookupAt(newer)
    const { request, response } = route.shapes.at(newer)
    const roots = keysOf(direction === 'up' ? request : response).map(referTo)
    return !except?.size || holdsOtherThan(roots, key, except, lookup)
  }
  const dependsOnIt = (route: Route): boolean =>
    !omitted || essentialsOf(wholeResponses(route, older).map(referTo), shapes.lookupAt(older)).has(omitted)
  return routes.some(
    (route) =>
      timeline.versions.some(
        ({ value }) => timeline.stageOf(value) >= older && route.livesAt(timeline.stageOf(value)),
      ) &&
      history.uses(route, key, direction, older) &&
      (isPart || history.uses(route, key, direction, newer)) &&
      (isFinal ||
        !record?.converters.some((each) => each.direction === direction && (each.route ?? route) === route)) &&
      carriesAlone(route) &&
      dependsOnIt(route),
  )
}

/** Whether some value is of the schema `id`, and of none of some extensions of it. */
function holdsOtherThan(roots: Schema[], id: string, extensions: ReadonlySet<string>, lookup: Lookup): boolean {
  const values = reachable(roots, (schema) => {
    const nodes = conjuncts(schema, lookup)
    return nodes.flatMap(childrenOf).filter((child) => !nodes.includes(child))
  })
  return [...values].some((schema) => {
    const owners = conjuncts(schema, lookup).flatMap(ownersOf)
    return owners.some((owner) => owner.id === id) && !owners.some((owner) => extensions.has(owner.key))
  })
}

/** `omit` leaves a required field without a value, unless the version fills it or makes it optional. */
function omissionNeeds({ change, direction, label, member, mark }: Omission, history: History): Need[] {
  if (!mark) return []
  const { shapes, records } = history
  const lookup = shapes.lookupAt(change.index + 1)
  const version = records.filter((record) => record.change.version === change.version)
  const steps = version.flatMap(({ entries }) =>
    [...entries.values()].flat().flatMap((entry) => stepsIn(entry[direction])),
  )
  const filled = new Set(
    steps.flatMap((step) => (step.op === 'fill' ? step.key : step.op === 'derive' ? step.writes : [])),
  )
  const loosened = new Set(
    version.flatMap((record) =>
      record.change.instructions.filter(({ kind }) => !kind.startsWith('member.')).flatMap(namesOf),
    ),
  )
  return shapes.keys().flatMap((key) => {
    const holders = reachable([lookup(key) ?? {}], childrenOf)
    return [...holders].flatMap((holder) =>
      [...fieldsOf(holder, lookup)].flatMap(([name, field]): Need[] => {
        if (!mentionsField(holder, name) || filled.has(name) || loosened.has(name) || !isDemanded(field, lookup))
          return []
        const nodes = reachable([field.schema], (node) => [...conjuncts(node, lookup), ...beside(node)])
        if (![...nodes].some((node) => mark in node)) return []
        const problem = `${label} omits ${quote(member)}, but ${shapes.describe(key)} requires ${quote(name)}. Name a member with \`as\`, or make the field optional.`
        return [{ change, key, aim: key, direction, problem, omitted: direction === 'down' ? holder : undefined }]
      }),
    )
  })
}
