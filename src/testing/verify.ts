import type { FastifyInstance, FastifyRequest } from 'fastify'
import { cached } from '../cached.js'
import type { RouteMigration } from '../migration/route-migration.js'
import { apisOf, type VersionedApi } from '../plugin/api.js'
import { didYouMean } from '../suggest.js'
import { runAs } from '../versions/ambient.js'
import { VerifyError, type VerifyFailure, type VerifyReport } from './report.js'
import { schemaChecker } from './schemas.js'
import { Trial } from './trial.js'
import { requestTrips, responseTrips } from './trips.js'

export interface VerifyOptions {
  /** The same seed gives the same payloads. The default is 1. */
  seed?: number
  /** How many random payloads each schema gets, on top of those at its edges. The default is 25. */
  samples?: number
  /** Routes to leave out, each as its method and path in head: `'POST /users/:id'`. */
  skip?: readonly string[]
  /** What converters get as `request`, for those that read it. */
  request?: object
}

/**
 * Proves with generated payloads that every version's requests migrate to valid head, and head's responses to valid
 * ones of every version. No handler or hook runs, and no type is coerced. It rejects with a `VerifyError`.
 *
 * @example
 * it('migrates every version', async () => {
 *   await verify(await buildApp())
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
  if (report.failures.length > 0) throw new VerifyError(report)
  return report
}

export async function verifyApis(
  apis: readonly VersionedApi[],
  { seed = 1, samples = 25, skip = [], request }: VerifyOptions,
  onRoute?: (label: string, index: number, total: number) => void,
): Promise<VerifyReport> {
  for (const [name, value] of Object.entries({ seed, samples })) {
    if (!Number.isSafeInteger(value) || value < 0) throw new TypeError(`${name} must be a whole number, not ${value}.`)
  }
  const problem = skipProblem(apis, skip)
  if (problem) throw new TypeError(problem)
  const routes = routesOf(apis).filter((migration) => !skip.includes(labelOf(migration)))
  const versions = apis.reduce((sum, { timeline }) => sum + timeline.versions.length, 0)
  const report: VerifyReport = { seed, routes: routes.length, versions, payloads: 0, failures: [], unchecked: [] }
  const check = schemaChecker(seed, samples)

  for (const [index, migration] of routes.entries()) {
    const { timeline } = migration.migrations.history
    const { method, path } = migration.route.input
    onRoute?.(labelOf(migration), index, routes.length)
    const failures = new Map<string, VerifyFailure>()
    const unchecked = new Map<string, VerifyReport['unchecked'][number]>()
    for (const alike of versionsAlike(migration)) {
      const version = alike[0] as string
      const stage = timeline.stageOf(version)
      const context = { version, request: request as FastifyRequest | undefined }
      for (const trip of [...requestTrips(migration, stage), ...responseTrips(migration, stage)]) {
        const { direction, statusCode, obstacle } = trip
        const subject = { method, path, direction, ...(statusCode !== undefined && { statusCode }) }
        if (obstacle !== undefined) {
          unchecked.set(`${statusCode}`, { ...subject, reason: obstacle })
          continue
        }
        const { payloads, findings } = await runAs({ timeline, version }, () => new Trial(trip, context, check).run())
        report.payloads += payloads
        for (const { reason, signature, payload, change: at } of findings) {
          const change = timeline.changes[at ?? -1]
          const blamed = change && { change: change.name, changeVersion: change.version, payload }
          const failure = cached(failures, `${statusCode} ${at} ${signature}`, () => ({
            ...subject,
            versions: [],
            reason,
            ...blamed,
          }))
          failure.versions = [...new Set([...failure.versions, ...alike])]
        }
      }
    }
    report.failures.push(...failures.values())
    report.unchecked.push(...unchecked.values())
  }
  return report
}

/** Names a route to skip that the app does not have. */
export function skipProblem(apis: readonly VersionedApi[], skip: readonly string[] = []): string | undefined {
  const labels = routesOf(apis).map(labelOf)
  const unknown = skip.find((label) => !labels.includes(label))
  if (unknown === undefined) return undefined
  return `There is no route ${JSON.stringify(unknown)} to skip.${didYouMean(unknown, labels)}`
}

function routesOf(apis: readonly VersionedApi[]): RouteMigration[] {
  return apis.flatMap((api) => api.routes().map(({ migration }) => migration)).filter(({ route }) => !route.gone)
}

function labelOf({ route: { input } }: RouteMigration): string {
  return `${input.method} ${input.path}`
}

/** The versions in which a route answers and differs from head, grouped by the changes that lie between. */
function versionsAlike(migration: RouteMigration): string[][] {
  const { timeline } = migration.migrations.history
  const groups = new Map<number, string[]>()
  for (const { value } of timeline.versions) {
    const stage = timeline.stageOf(value)
    const shared = migration.stageFor(stage)
    if (shared > 0 && migration.route.livesAt(stage)) cached(groups, shared, () => []).push(value)
  }
  return [...groups.values()]
}
