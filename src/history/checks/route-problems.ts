import { cached } from '../../cached.js'
import { fieldsOf, isDemanded } from '../../schema/inspect.js'
import { didYouMean } from '../../suggest.js'
import type { EndpointTarget, Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { repeatsOnRoutes } from '../copies/refusals.js'
import { quote } from '../edit/editor.js'
import type { History } from '../history.js'
import { endpointOf } from '../kinds/index.js'
import { markerProblems } from '../marked/problems.js'
import { styleProblems } from '../messages/styles.js'
import { comparablePath, parameterNames } from '../routes/paths.js'
import { keysOf, type Route } from '../routes/route.js'
import { alikeBranches } from './alike-branches.js'
import { unmetNeeds } from './needs.js'

/** Says why the app has a route that the history cannot see, if it does. */
export type Explain = (method: string, path: string) => string | undefined

/** The mistakes that only show once the routes are known. */
export function routeProblems(history: History, explain: Explain): string[] {
  const routes = history.routes ?? []
  const unmatched = history.timeline.changes.flatMap((change) =>
    change.instructions.flatMap((instruction) => {
      const endpoint = endpointOf(instruction)
      if (!endpoint) return []
      const matched = routes.filter((route) => route.instructions.has(instruction))
      const hadMethod = (route: Route, method: string): boolean =>
        route.addresses.values.some((each) => each.method === method)
      return endpoint.methods
        .filter(
          (method) => matched.length < endpoint.methods.length && !matched.some((route) => hadMethod(route, method)),
        )
        .map(
          (method) =>
            `${change.label}: ${explain(method, endpoint.path) ?? noRoute(routes, change, instruction, method, endpoint)}`,
        )
    }),
  )
  const neverRestored = routes
    .filter((route) => route.addresses.oldest.state === 'waiting')
    .map(
      ({ input: { method, path } }) =>
        `${method} ${path} is marked onlyInOlderVersions, and no version restores it. Add endpoint('${method}', '${path}').existed() to a change, or remove the route.`,
    )
  return [
    ...unmatched,
    ...neverRestored,
    ...history.copies.problems(),
    ...markerProblems(history),
    ...repeatsOnRoutes(history),
    ...unmetNeeds(history),
    ...alikeBranches(history),
    ...nameClashes(history),
    ...routes.flatMap((route) => missingParameters(route, history)),
    ...routes.flatMap((route) => requestKeyProblems(route, history)),
  ]
}

/** Mistakes in what head's schema says beyond what Fastify reads. */
function requestKeyProblems(route: Route, { shapes }: History): string[] {
  const shape = route.shapes.at(0)
  const { styles, optionalBody = false } = shape.notes
  return [
    ...(styles === undefined ? [] : styleProblems(styles, shape, shapes.lookupAt(0))),
    ...(typeof optionalBody === 'boolean' ? [] : [`has optionalBody: ${quote(optionalBody)}. Write true or false.`]),
  ].map((problem) => `${route.labelAt(0)} ${problem}`)
}

/** The path parameters that a version requires and its path lacks. Head may get some from a prefix that paths leave out. */
function missingParameters(route: Route, { shapes, timeline }: History): string[] {
  if (route.instructions.size === 0) return []
  const lacking = (stage: number): string[] => {
    const lookup = shapes.lookupAt(stage)
    const inPath = parameterNames(route.addresses.at(stage).path)
    const fields = keysOf({ params: route.shapes.at(stage).request.params }).flatMap((key) => [
      ...fieldsOf(lookup(key) ?? {}, lookup),
    ])
    return fields.flatMap(([name, field]) => (!inPath.includes(name) && isDemanded(field, lookup) ? name : []))
  }
  const excused = lacking(0)
  for (const { value } of timeline.versions) {
    const stage = timeline.stageOf(value)
    const name = route.livesAt(stage) ? lacking(stage).find((each) => !excused.includes(each)) : undefined
    if (name === undefined) continue
    return [
      `${route.labelAt(stage)} requires the parameter ${quote(name)} in version ${value}, and its path has none. Change both the path and .params.`,
    ]
  }
  return []
}

/** An old name may be one that head has given to another schema, as long as no version shows both. */
function nameClashes({ shapes, timeline, routes = [] }: History): string[] {
  const renamed = shapes.renamed()
  const clashes = new Map<string, string>()
  for (const { value } of renamed.length === 0 ? [] : timeline.versions) {
    const stage = timeline.stageOf(value)
    const parts = routes.filter((route) => route.livesAt(stage)).map((route) => route.shapes.at(stage))
    const keys = parts.flatMap(({ request, response }) => [...keysOf(request), ...keysOf(response)])
    const holders = new Map<string, string>()
    for (const id of shapes.reach(keys, stage)) {
      const name = shapes.nameAt(id, stage)
      const other = cached(holders, name, () => id)
      if (other === id || ![id, other].some((each) => renamed.includes(each))) continue
      const pair = [id, other].sort().join(' and ')
      cached(
        clashes,
        pair,
        () => `${pair} are both called ${quote(name)} in version ${value}. Rename one of them there.`,
      )
    }
  }
  return [...clashes.values()]
}

function noRoute(
  routes: readonly Route[],
  change: Change,
  { kind }: Instruction,
  method: string,
  endpoint: EndpointTarget,
): string {
  const label = `${method} ${endpoint.path}`
  const addresses = routes.flatMap((route) =>
    [change.index, change.index + 1].map((stage) => route.addresses.at(stage)),
  )
  const here = addresses.filter(
    (each) => each.method === method && comparablePath(each.path) === comparablePath(endpoint.path),
  )
  if (
    endpoint.operationId !== undefined &&
    here.length > 0 &&
    here.every((each) => each.operationId !== endpoint.operationId)
  ) {
    const hint = didYouMean(
      endpoint.operationId,
      here.flatMap((each) => each.operationId ?? []),
    )
    return `no route ${label} has the operationId ${JSON.stringify(endpoint.operationId)}.${hint}`
  }
  if (
    kind === 'endpoint.existed' &&
    (here.length > 0 || !routes.some((route) => route.addresses.oldest.state === 'waiting'))
  ) {
    return `no route ${label} waits to be restored. Declare one with config: { apiVersions: { onlyInOlderVersions: true } }, or use gone().`
  }
  if (here.length > 0) {
    return `${label} does not exist at this point. Instructions are read from the top, each seeing the result of those above it.`
  }
  const labels = addresses
    .filter((each) => each.state !== 'absent')
    .map((each) => ({ ...each, label: `${each.method} ${each.path}` }))
  const samePath = labels.find((each) => comparablePath(each.path) === comparablePath(endpoint.path))
  const hint = samePath
    ? ` Did you mean ${JSON.stringify(samePath.label)}?`
    : didYouMean(
        label,
        labels.map((each) => each.label),
      )
  return `there is no route ${label} in this version.${hint}`
}
