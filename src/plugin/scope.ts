import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import { once } from '../cached.js'
import { type Changelog, type ChangelogOptions, changelogOf } from '../changelog/changelog.js'
import { engineOf } from '../engine.js'
import { History } from '../history/history.js'
import { endpointOf } from '../history/kinds/index.js'
import { comparablePath, routingKey } from '../history/paths.js'
import { Route, readRouteShape } from '../history/route.js'
import { routeProblems } from '../history/route-problems.js'
import { Shapes } from '../history/shapes.js'
import { Migrations } from '../migration/migrations.js'
import { isJsonSchema } from '../schema/library.js'
import type { Fields, Instruction } from '../versions/instruction.js'
import { retirementProblems } from '../versions/retirement.js'
import type { Timeline } from '../versions/timeline.js'
import { Admission } from './admission.js'
import type { VersionedApi, VersionedRoute } from './api.js'
import { Handler } from './handler.js'
import type { Hook } from './mount.js'
import { type DeclaredRoute, Mounter } from './mounter.js'
import { Negotiation } from './negotiation.js'
import { type ApiVersionsOptions, isUnder } from './options.js'
import { createStamp, type Stamp } from './response-headers.js'
import { VersionRouter } from './router.js'
import { stampHook } from './sending.js'
import { serializationHook } from './serialization.js'
import { sharedAddressProblems } from './shared-address.js'
import type { VersionSource } from './sources.js'
import { validationHook } from './validation.js'

/** One registration of the plugin: the routes of its scope, and their history. */
export class VersionedScope implements VersionedApi {
  readonly app: FastifyInstance
  readonly versions: VersionBundle
  readonly timeline: Timeline
  readonly sources: readonly VersionSource[]
  readonly hasDefault: boolean
  readonly echo: string
  readonly vary: readonly string[]
  readonly now: () => Date
  /** Built when Fastify compiles the first route, by which time every route is known. */
  readonly migrations: () => Migrations = once(() => this.#build())
  readonly admission: Admission
  readonly stamp: Stamp
  readonly options: ApiVersionsOptions
  readonly #negotiation: Negotiation
  readonly #router: VersionRouter
  readonly #mounter: Mounter
  readonly #unversioned: RouteOptions[] = []
  readonly #hadRoutes: boolean
  #lastWasVersioned = false

  constructor(app: FastifyInstance, options: ApiVersionsOptions) {
    const { timeline } = engineOf(options.versions)
    const negotiation = new Negotiation(timeline, options)
    const router = new VersionRouter(app, negotiation, this.#unversioned)
    const { migrations } = this
    const ambient = options.ambient ?? timeline.changes.some((change) => change.sideEffects)
    const nowhere = new Handler(new Route({ method: '', path: '' }), {}, migrations)
    this.#hadRoutes = app.printRoutes().includes('/')
    this.app = app
    this.versions = options.versions
    this.timeline = timeline
    this.sources = negotiation.sources
    this.hasDefault = negotiation.hasDefault
    this.echo = negotiation.echo
    this.vary = negotiation.vary
    this.now = negotiation.now
    this.options = options
    this.#negotiation = negotiation
    this.#router = router
    this.stamp = createStamp(negotiation)
    this.admission = new Admission({
      negotiation,
      router,
      nowhere,
      ambient,
      isExcluded: (url) => this.#isExcluded(url),
    })
    const validation = [validationHook(options.maxDepth ?? 256, ambient) as Hook]
    // Even a hook that does nothing costs a small route one percent.
    const always = ambient || timeline.changes.some((change) => change.instructions.some(convertsEveryRequest))
    const shared = {
      preSerialization: [serializationHook(this.admission) as Hook],
      onSend: [stampHook(this.admission, this.stamp) as Hook],
    }
    this.#mounter = new Mounter({
      ...{ app, timeline, negotiation, router, migrations },
      hooks: (mount) => ({
        ...shared,
        onRequest: [this.admission.hook(mount) as Hook],
        preValidation: always || mount.doors.some((door) => door.requestsMayDiffer()) ? validation : [],
      }),
    })
  }

  addRoute(scope: FastifyInstance, route: DeclaredRoute): void {
    // A HEAD route that Fastify adds follows its GET route, whatever a test of it would say.
    const own = !this.#mounter.adding && !route.isGeneratedHeadRoute
    if (own) this.#lastWasVersioned = route.config?.apiVersions !== false && !this.#isExcluded(route.url, route)
    if (this.#mounter.adding || this.#lastWasVersioned) this.#mounter.mount(scope, route)
    else if (own) this.#unversioned.push({ ...route })
  }

  problems(): string[] {
    const { history } = this.migrations()
    const { served, late } = this.#negotiation
    return [
      ...this.timeline.problems,
      ...this.#negotiation.problems,
      ...this.#setupProblems(),
      ...history.problems,
      ...routeProblems(history, (method, path) => this.#explain(method, path)),
      ...this.#router.shared().flatMap((doors) => sharedAddressProblems(doors, served, late)),
      ...this.#mounter.handlers.flatMap(({ route, config }) => retirementProblems(route.labelAt(0), config)),
    ]
  }

  warm(): void {
    for (const handler of this.#mounter.handlers) {
      for (const { stage } of this.#negotiation.served) if (handler.route.livesAt(stage)) handler.plan(stage).warm()
    }
  }

  routes(): VersionedRoute[] {
    const [first] = this.#mounter.homes.values()
    return this.#mounter.handlers.map((handler) => {
      const home = this.#mounter.homes.get(handler)
      const lead = (home ?? first)?.versionPath?.lead ?? ''
      return { migration: handler.migration(), lead, options: home?.options, retirement: handler.config }
    })
  }

  unversioned(): RouteOptions[] {
    return this.#unversioned
  }

  named(request: FastifyRequest): string | undefined {
    return this.#negotiation.named(request, undefined)?.served.version
  }

  namedInPath(text: string): string {
    return this.#negotiation.resolve(text, 'path').version
  }

  changelog(options: Pick<ChangelogOptions, 'hidden'> = {}): Changelog {
    return changelogOf(this.migrations().history, { ...options, now: this.now() })
  }

  #build(): Migrations {
    const engine = engineOf(this.versions)
    const library = engine.newLibrary()
    const scopes = new Set([this.app, ...[...this.#mounter.homes.values()].map((mount) => mount.scope)])
    for (const schema of new Set([...scopes].flatMap((scope) => Object.values(scope.getSchemas())))) {
      if (isJsonSchema(schema)) library.add(schema)
    }
    for (const webhook of Object.values(this.options.webhooks ?? {}))
      readRouteShape(webhook as object as Fields, new Shapes(library))
    const history = new History(
      this.timeline,
      library,
      this.#mounter.handlers.map((handler) => handler.route),
    )
    engine.learn(library)
    return new Migrations(history)
  }

  #setupProblems(): string[] {
    const mounts = [...this.#mounter.homes.values()]
    const [source, ...others] = [this.options.from ?? []].flat()
    if (mounts.length === 0) {
      const skipped = this.#hadRoutes && this.timeline.changes.some((change) => change.instructions.length > 0)
      return skipped
        ? ['Every route was registered before the plugin, so none is versioned. Await app.register(apiVersions) first.']
        : []
    }
    if (
      typeof source !== 'object' ||
      source.kind !== 'path' ||
      others.length > 0 ||
      mounts.some((mount) => mount.versionPath)
    )
      return []
    return [`No route has the parameter that fromPath reads. Register the routes under the prefix "/:${source.name}".`]
  }

  #isExcluded(url: string, route?: RouteOptions): boolean {
    return [this.options.exclude ?? []].flat().some((rule) => {
      if (typeof rule === 'function') return route !== undefined && rule(route)
      return isUnder(url, rule) || isUnder(url, this.app.prefix + rule)
    })
  }

  #explain(method: string, path: string): string | undefined {
    const label = `${method} ${path}`
    const same = (route: RouteOptions): boolean =>
      [route.method].flat().includes(method) && comparablePath(route.url) === comparablePath(path)
    if (this.#unversioned.some(same))
      return `${label} is unversioned. Take it out of \`exclude\`, or remove its apiVersions: false.`
    const ours = this.#router.doors.some(
      (door) => door.method === method && routingKey(door.mount.url) === routingKey(path),
    )
    if (ours || !this.app.hasRoute({ method, url: path })) return undefined
    return `${label} was registered before the plugin, or outside its scope. Await app.register(apiVersions) first.`
  }
}

function convertsEveryRequest(instruction: Instruction): boolean {
  return instruction.kind === 'endpoint.convertRequest' && endpointOf(instruction) === undefined
}
