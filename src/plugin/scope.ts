import type { FastifyInstance, FastifyRequest, RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import { once } from '../cached.js'
import { engineOf } from '../engine.js'
import { reportProblems } from '../errors.js'
import { buildHistory } from '../history/build.js'
import { deadChangeWarning, missedNamesakes, Usage } from '../history/checks/usage.js'
import type { History } from '../history/history.js'
import { mentionsOf } from '../history/owners.js'
import { keysOf, Route, readRouteShape } from '../history/routes/route.js'
import { Shapes } from '../history/shapes.js'
import { Migrations } from '../migration/migrations.js'
import { isJsonSchema } from '../schema/library.js'
import type { Schema } from '../schema/schema.js'
import { CALLER } from '../versions/ambient.js'
import type { Fields } from '../versions/instruction.js'
import type { Timeline } from '../versions/timeline.js'
import { keepMarkers, lostMarkers } from './added-schemas.js'
import { apisOf, type VersionedApi, type VersionedRoute } from './api.js'
import { Links } from './links/links.js'
import type { Server } from './links/routes/origins.js'
import { type Urls, urlFunction } from './links/url.js'
import { exclusionOf, type PluginOptions } from './options.js'
import { Handler } from './plans/handler.js'
import { bodyParsing } from './request/body/parsing.js'
import { stopWhileConverting, validationHook } from './request/validation.js'
import { VersionHooks } from './request/version-hook.js'
import { withContentType } from './response/content-type.js'
import { versionHeaders } from './response/headers.js'
import { LinkHeaders } from './response/links/link-headers.js'
import { skipMigration } from './response/outgoing.js'
import { watchOwnSerializers } from './response/own-serializer.js'
import { createResponder } from './response/responder.js'
import { RouteCompilers } from './route-compilers.js'
import { convertsEverywhere, routeSetup } from './route-setup.js'
import { Destinations } from './routing/destinations.js'
import { EarlierRoutes } from './routing/earlier-routes.js'
import { RouteRegistry } from './routing/registry.js'
import { STATE, stateOf } from './routing/request-state.js'
import { VersionRouter } from './routing/router.js'
import { startUpProblems } from './start-up-problems.js'
import { acceptedTypeFor } from './version/echo.js'
import { Negotiation, type Served } from './version/negotiation.js'

/** One registration of the plugin: the routes of its scope, and their history. */
export class VersionedScope implements VersionedApi {
  readonly app: FastifyInstance
  readonly options: PluginOptions
  readonly versions: VersionBundle
  readonly timeline: Timeline
  readonly negotiation: Negotiation
  readonly url: Urls['url']
  /** Built when Fastify compiles the first route, by which time every route is known. */
  readonly migrations: () => Migrations = once(() => this.#build())
  readonly #otherSchemas: readonly object[]
  readonly #router: VersionRouter
  readonly #registry: RouteRegistry
  readonly #links: Links
  /** Set once the app has started. */
  #close: (() => void) | undefined

  /** `otherSchemas` are written like routes' schemas, and name schemas that changes may reach, as webhooks do. */
  constructor(
    app: FastifyInstance,
    options: PluginOptions,
    otherSchemas: readonly object[],
    servers: readonly Server[],
  ) {
    const engine = engineOf(options.versions)
    const { timeline } = engine
    const { migrations } = this
    const negotiation = new Negotiation(timeline, options)
    const router = new VersionRouter(app, negotiation)
    const isExcluded = exclusionOf(options, app.prefix)
    const notFound = new Handler(new Route({ method: '', path: '' }), {}, migrations)
    const destinations = new Destinations({ negotiation, router, notFound, isExcluded })
    const setHeaders = withContentType(versionHeaders(negotiation), acceptedTypeFor(negotiation))
    const history = (): History => migrations().history
    const links = new Links({ app, timeline, negotiation, endpoints: router.endpoints, servers, history })
    const responder = createResponder(destinations, setHeaders, new LinkHeaders(links))
    const compilers = new RouteCompilers()
    const ambient = options.ambient ?? timeline.changes.some((change) => change.sideEffects)
    const prepareParsing = bodyParsing(app, negotiation.sources, timeline)
    const finish = routeSetup({
      timeline,
      late: negotiation.late,
      ambient,
      responder,
      compilers,
      versionHooks: new VersionHooks({ negotiation, destinations, responder, ambient, prepareParsing }),
      validationHook: validationHook(options.maxDepth ?? 256, ambient, negotiation.sources),
    })
    const registry = new RouteRegistry({ app, timeline, negotiation, router, isExcluded, migrations, finish })
    const earlier = new EarlierRoutes(app, responder.onSend)
    this.app = app
    this.options = options
    this.versions = options.versions
    this.timeline = timeline
    this.negotiation = negotiation
    this.url = urlFunction(links, engine, () => this.#close !== undefined)
    this.#links = links
    this.#otherSchemas = otherSchemas
    this.#router = router
    this.#registry = registry

    const served = (request: FastifyRequest): Served | undefined =>
      (stateOf(request) ?? destinations.preview(request).state)?.served
    apisOf(app).push(this)
    keepMarkers(app)
    app.decorateRequest(STATE, null)
    app.decorateRequest('apiVersion', {
      getter() {
        return served(this)?.version as string
      },
    })
    app.decorateRequest(CALLER, {
      getter() {
        return served(this)
      },
    })
    app.decorateReply('skipMigration', skipMigration)
    if (timeline.changes.length > 0) watchOwnSerializers(app)
    app.addHook('onSend', responder.onSend)
    // A not-found handler has no route, and so none of the hooks that stop a route's handler.
    if (convertsEverywhere(timeline, 'endpoint.convertResponse')) app.addHook('preHandler', stopWhileConverting)
    app.addHook('onClose', async () => this.#close?.())
    app.addHook('onReady', async () => {
      const found = startUpProblems({
        app,
        negotiation,
        router,
        registry,
        earlier,
        isExcluded,
        history: migrations().history,
      })
      reportProblems([...found, ...compilers.finish()])
      this.#close = engine.apps.add(links)
      const usage = new Usage(migrations().history, () => this.otherIds())
      for (const change of timeline.changes) if (!usage.reachesAnything(change)) app.log.warn(deadChangeWarning(change))
      for (const { change, reason, fix } of missedNamesakes(migrations().history))
        app.log.warn(`${change.label}: ${reason} ${fix}`)
      if (options.warm) this.#warm()
    })
  }

  /** Versions the routes that are declared from now on. */
  versionRoutes(): void {
    const registry = this.#registry
    this.app.addHook('onRoute', function addRoute(route) {
      registry.add(this, route)
    })
  }

  routes(): VersionedRoute[] {
    const { handlers, declared } = this.#registry
    const [first] = declared.values()
    return handlers.map((handler) => {
      const route = declared.get(handler)
      const lead = (route ?? first)?.lead ?? ''
      return {
        migration: handler.migration(),
        lead,
        options: route?.options,
        handler: route?.handler,
        retirement: handler.config,
        plan: (stage) => handler.plan(stage),
        compilers: handler.compilers?.customOnes() ?? [],
      }
    })
  }

  otherIds(): string[] {
    const shapes = new Shapes(this.migrations().history.shapes.library)
    const keys = this.#otherSchemas.flatMap((schema) => keysOf(readRouteShape(schema as Fields, shapes).request))
    const used = keys.flatMap((key) => [...mentionsOf(shapes.lookupAt(0)(key) ?? {})])
    return [...used, ...engineOf(this.versions).newLibrary().keys()]
  }

  unversioned(): RouteOptions[] {
    return this.#router.unversioned
  }

  #warm(): void {
    for (const handler of this.#registry.handlers) {
      for (const { stage } of this.negotiation.served) if (handler.route.livesAt(stage)) handler.plan(stage).warm()
    }
  }

  #build(): Migrations {
    const { handlers, declared } = this.#registry
    const engine = engineOf(this.versions)
    const library = engine.newLibrary()
    const scopes = new Set([this.app, ...[...declared.values()].map(({ scope }) => scope)])
    const added = [...new Set([...scopes].flatMap((scope) => Object.values(scope.getSchemas())))].filter(isJsonSchema)
    for (const schema of added) library.add(schema)
    for (const schema of this.#otherSchemas) readRouteShape(schema as Fields, new Shapes(library))
    const history = buildHistory(
      this.timeline,
      library,
      handlers.map(({ route }) => route),
      this.#links,
    )
    history.problems.push(...lostMarkers(added as Schema[], library))
    engine.learn(library)
    return new Migrations(history)
  }
}
