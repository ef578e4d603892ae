import Fastify from 'fastify'
import { VersionBundle } from '../../bundle.js'
import type { OlderRoute } from '../../diff/draft/drafted.js'
import { engineOf } from '../../engine.js'
import { buildHistory } from '../../history/build.js'
import { routeProblems } from '../../history/checks/route-problems.js'
import { AddressBook } from '../../history/routes/addresses.js'
import { type RouteInput, readRouteShape } from '../../history/routes/route.js'
import { Shapes } from '../../history/shapes.js'
import { Migrations } from '../../migration/migrations.js'
import { RouteMigration } from '../../migration/routes/route-migration.js'
import type { OpenApiDocument } from '../../openapi/document.js'
import { describedApi, describedRoutes } from '../../openapi/glue/described.js'
import type { DescribeOptions } from '../../openapi/options.js'
import type { VersionedApi, VersionedRoute } from '../../plugin/api.js'
import { VersionedScope } from '../../plugin/scope.js'
import { Library } from '../../schema/library.js'
import type { VersionChangeClass } from '../../versions/change.js'
import type { Fields } from '../../versions/instruction.js'
import { HEAD, Timeline } from '../../versions/timeline.js'
import { Version } from '../../versions/version.js'
import { changeOf } from './live.js'

type TrialRoute = { input: RouteInput } & Partial<Pick<VersionedRoute, 'lead' | 'options' | 'retirement'>>

/** What a draft adds to an app. */
export interface Addition {
  changes: VersionChangeClass[]
  routes: readonly OlderRoute[]
}

export interface Outcome {
  /** The app with the addition, as far as its documents need it. */
  api: VersionedApi
  /** What would stop it from starting. */
  problems: string[]
}

const TRIED = 'the-draft'

/** An app's history down to some version, on which drafts can be tried. It registers no route and compiles no schema. */
export class Trial {
  readonly #api: VersionedApi
  readonly #newLibrary: () => Library
  readonly #routes: TrialRoute[]
  /** By the version that lists them. */
  readonly #changes = new Map<string, VersionChangeClass[]>()

  private constructor(api: VersionedApi, routes: TrialRoute[], newLibrary: () => Library) {
    this.#api = api
    this.#routes = routes
    this.#newLibrary = newLibrary
  }

  /** A started app, without the changes below a version. */
  static ofApp(api: VersionedApi, version: string): Trial {
    const routes = api
      .routes()
      .flatMap(({ migration: { route }, ...rest }) => (route.gone ? [] : { ...rest, input: route.input }))
    const trial = new Trial(api, routes, () => {
      const library = new Library()
      library.adopt(api.migrations().history.shapes.library)
      return library
    })
    for (const change of api.timeline.changes.slice(0, api.timeline.stageOf(version)))
      trial.add(change.version, { changes: [changeOf(change.name, change.instructions)], routes: [] })
    return trial
  }

  /** The app that has a tidy document as head, and these versions, newest first. */
  static ofDocument(head: OpenApiDocument, names: readonly string[]): Trial {
    const { schemas } = head.components
    const versions = new VersionBundle({ format: 'string', versions: names.map((name) => new Version(name)), schemas })
    const api = new VersionedScope(Fastify(), { versions, ...describedApi(head) }, [], [])
    const routes = describedRoutes(head).map(({ method, url, schema }) => ({
      input: { method, path: url, schema: schema as Fields },
    }))
    return new Trial(api, routes, () => engineOf(versions).newLibrary())
  }

  /** Makes a draft a part of the history, under a version. */
  add(version: string, { changes, routes }: Addition): void {
    this.#changes.set(version, [...this.changesOf(version), ...changes])
    this.#routes.push(...routes.map(olderRoute))
  }

  changesOf(version: string): VersionChangeClass[] {
    return this.#changes.get(version) ?? []
  }

  /** The app as it is with a draft just above a version. */
  tryAbove(version: string, { changes, routes: added }: Addition = { changes: [], routes: [] }): Outcome {
    const { app, options, versions: bundle, negotiation } = this.#api
    const versions = bundle.versions.flatMap(({ value }) => [
      ...(value === version ? [new Version(TRIED, { changes })] : []),
      new Version(value, { changes: this.changesOf(value) }),
    ])
    const timeline = new Timeline({ format: 'string', head: this.changesOf(HEAD), versions })
    const book = new AddressBook(timeline)
    const declared = [...this.#routes, ...added.map(olderRoute)]
    const routes = [...declared.map(({ input }) => book.route(input)), ...book.goneRoutes()]
    const library = this.#newLibrary()
    for (const hook of Object.values((options as DescribeOptions).webhooks ?? {}))
      readRouteShape(hook as Fields, new Shapes(library))
    const history = buildHistory(timeline, library, routes)
    const migrations = new Migrations(history)
    const versioned = routes.map(
      (route, index) =>
        ({
          lead: '',
          retirement: {},
          ...declared[index],
          migration: new RouteMigration(migrations, route),
        }) as VersionedRoute,
    )
    const api = {
      app,
      options,
      versions: bundle,
      negotiation,
      timeline,
      migrations: () => migrations,
      routes: () => versioned,
      otherIds: () => this.#api.otherIds(),
      unversioned: () => this.#api.unversioned(),
    }
    const problems = [...history.problems, ...routeProblems(history, () => undefined)]
    // The label of a change depends on where it is listed.
    return { api, problems: problems.map((problem) => problem.replace(/^\S+ \([^()]*\): /, '')) }
  }

  /** What is wrong with no draft at all, such as a route that only a change further down restores. */
  problemsAbove(version: string): Set<string> {
    return new Set(this.tryAbove(version).problems)
  }
}

function olderRoute({ method, url, schema }: OlderRoute): TrialRoute {
  return { input: { method, path: url, schema, onlyInOlderVersions: true } }
}
