import type { FastifyInstance } from 'fastify'
import { Usage } from '../history/checks/usage.js'
import { DIRECTIONS } from '../history/steps/steps.js'
import { apisOf, type VersionedApi, type VersionedRoute } from '../plugin/api.js'
import { didYouMean } from '../suggest.js'
import { findDead } from './findings/dead.js'
import { findUnspelledLinks, linkNotes } from './findings/links.js'
import { findNamesakes, obstacleOf } from './findings/unchecked.js'
import { findUncompilable } from './findings/uncompilable.js'
import { findUnmarkedStreams } from './findings/unmarked-streams.js'
import { writeBackNotes } from './findings/write-backs.js'
import { Carriers } from './proof/carriers.js'
import { Findings } from './proof/findings.js'
import type { Proof } from './proof/proof.js'
import { Prover } from './proof/prove.js'
import { Sender } from './proof/sender.js'
import { spansOf } from './proof/spans.js'
import { passes, VerifyError, type VerifyReport } from './report.js'
import { storedTrips, webhookTrips } from './trips/other-trips.js'
import { routeTrips } from './trips/route-trips.js'
import { namedTrip } from './trips/schema-trip.js'

export interface VerifyOptions {
  /** Also fails on a warning, such as a value that is lost. */
  strict?: boolean
  /** The same seed gives the same payloads. The default is 1. */
  seed?: number
  /** How many random payloads each schema with a converter gets, on top of those at its edges. The default is 25. */
  samples?: number
  /** Routes to leave out, each as its method and path in head: `'POST /users/:id'`. */
  skip?: readonly string[]
  /** What converters get as `request`, for those that read it. */
  request?: object
}

/**
 * Proves with generated payloads that every version's requests migrate to valid head, and head's responses to valid
 * ones of every version. With `strict`, it also proves that values survive. No handler or hook runs, and no type is
 * coerced. It rejects with a `VerifyError`.
 *
 * @example
 * it('migrates every version', async () => {
 *   await verify(await buildApp(), { strict: true })
 * })
 */
export async function verify(app: FastifyInstance, options: VerifyOptions = {}): Promise<VerifyReport> {
  if (typeof app?.ready !== 'function')
    throw new TypeError('verify needs the Fastify instance, as in: await verify(await buildApp())')
  await app.ready()
  const apis = apisOf(app)
  if (apis.length === 0)
    throw new TypeError('The app does not register the apiVersions plugin, so there is nothing to verify.')
  const report = await verifyApis(apis, options)
  if (!passes(report, options.strict)) throw new VerifyError(report)
  return report
}

type Progress = (task: string) => void

export async function verifyApis(
  apis: readonly VersionedApi[],
  { seed = 1, samples = 25, skip = [], request }: VerifyOptions,
  onProgress?: Progress,
): Promise<VerifyReport> {
  for (const [name, value] of Object.entries({ seed, samples })) {
    if (!Number.isSafeInteger(value) || value < 0) throw new TypeError(`${name} must be a whole number, not ${value}.`)
  }
  const problem = skipProblem(apis, skip)
  if (problem) throw new TypeError(problem)
  const versions = apis.reduce((sum, { timeline }) => sum + timeline.versions.length, 0)
  const report: VerifyReport = { seed, routes: 0, versions, payloads: 0, failures: [], warnings: [], unchecked: [] }
  for (const api of apis) {
    const routes = routesOf(api).filter((route) => !skip.includes(labelOf(route)))
    report.routes += routes.length
    const notes = routes.flatMap((route) => [...writeBackNotes(route), ...linkNotes(route)])
    if (notes.length > 0) report.notes = [...(report.notes ?? []), ...notes]
    await verifyApi(api, routes, { seed, samples, request }, report, onProgress)
  }
  return report
}

async function verifyApi(
  api: VersionedApi,
  routes: readonly VersionedRoute[],
  { seed, samples, request }: Pick<Proof, 'seed' | 'samples'> & Pick<VerifyOptions, 'request'>,
  report: VerifyReport,
  onProgress: Progress | undefined,
): Promise<void> {
  const migrations = api.migrations()
  const { history } = migrations
  const sender = new Sender(migrations, request)
  const spans = spansOf(history)
  const usage = new Usage(history, () => api.otherIds())
  const byRoute = new Map(routes.map((route) => [route, routeTrips(route)]))
  const webhooks = webhookTrips(api)
  const messages = [...[...byRoute.values()].flat(), ...webhooks, ...storedTrips(api, webhooks, usage)]
  const carriers = new Carriers(messages, sender, spans)
  const proof: Proof = { sender, carriers, findings: new Findings(report, api.timeline), usage, spans, seed, samples }

  const named = history.shapes.library.keys().flatMap((id) => DIRECTIONS.map((way) => namedTrip(id, way, migrations)))
  const trips = named.filter(({ own }) => own.length > 0)
  for (const trip of messages) {
    const reason = await obstacleOf(trip, proof)
    if (reason !== undefined && trip.served) report.unchecked.push({ ...trip.served.subject, reason })
    else trips.push(trip)
  }
  const prover = new Prover(proof)
  for (const [index, trip] of trips.entries()) {
    onProgress?.(`Verifying ${index + 1} of ${trips.length}: ${trip.label}`)
    const others = byRoute.get(trip.served?.route as VersionedRoute) ?? []
    await prover.prove(
      trip,
      others.filter(({ direction }) => direction === 'down'),
    )
  }
  for (const span of spans) {
    onProgress?.(`Compiling the schemas of ${span.version}`)
    await findUncompilable(messages, span, proof)
  }
  for (const trip of trips) await findUnspelledLinks(trip, proof)
  for (const route of routes) await findUnmarkedStreams(route, proof)
  findDead(proof)
  findNamesakes(proof)
}

/** Names a route to skip that the app does not have. */
export function skipProblem(apis: readonly VersionedApi[], skip: readonly string[] = []): string | undefined {
  const labels = apis.flatMap(routesOf).map(labelOf)
  const unknown = skip.find((label) => !labels.includes(label))
  if (unknown === undefined) return undefined
  return `There is no route ${JSON.stringify(unknown)} to skip.${didYouMean(unknown, labels)}`
}

function routesOf(api: VersionedApi): VersionedRoute[] {
  return api.routes().filter(({ migration }) => !migration.route.gone)
}

function labelOf({ migration }: VersionedRoute): string {
  const { method, path } = migration.route.input
  return `${method} ${path}`
}
