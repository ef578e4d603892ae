import type { FastifyInstance, RouteOptions } from 'fastify'
import { AddressBook } from '../../history/routes/addresses.js'
import { pathThrough } from '../../history/routes/paths.js'
import type { Route } from '../../history/routes/route.js'
import type { Migrations } from '../../migration/migrations.js'
import type { Fields } from '../../versions/instruction.js'
import type { Timeline } from '../../versions/timeline.js'
import type { Exclusion } from '../options.js'
import { Compilers } from '../plans/compilers.js'
import { Handler } from '../plans/handler.js'
import type { Negotiation } from '../version/negotiation.js'
import { ENDPOINTS, Endpoint } from './endpoint.js'
import { isHidden } from './hidden-route.js'
import { type Hook, hooksOf } from './hooks.js'
import { exposesHeadRoutes, goneRoutes, type OlderRoute, olderRoutes } from './older-routes.js'
import { RegisteredRoute } from './registered-route.js'
import type { VersionRouter } from './router.js'
import { watchDeclaredHooks } from './shared-address/declared-hooks.js'
import { dispatchErrors, followHandler } from './shared-address/dispatch.js'

export interface RegistrySetup {
  app: FastifyInstance
  timeline: Timeline
  negotiation: Negotiation
  router: VersionRouter
  isExcluded: Exclusion
  migrations(): Migrations
  /** Adds the plugin's hooks and compilers to a route, once other plugins' onRoute hooks have had their turn. */
  finish(route: RegisteredRoute, endpoints: readonly Endpoint[]): void
}

export type DeclaredRoute = RouteOptions & { routePath: string; prefix: string }

/** A GET route whose HEAD routes Fastify is about to add. */
interface AwaitingHead {
  url: string
  count: number
  /** Absent when the route is unversioned. */
  endpoint: Endpoint | undefined
}

/** Turns the routes of an app into versioned ones, and adds those that only older versions have. */
export class RouteRegistry {
  readonly handlers: Handler[] = []
  /** The route that each handler was declared with. */
  readonly declared = new Map<Handler, RegisteredRoute>()
  readonly #setup: RegistrySetup
  readonly #book: AddressBook
  readonly #gone: Route[]
  readonly #declaredHooks: () => readonly Hook[] | undefined
  #adding: OlderRoute | undefined
  #awaitingHead: AwaitingHead | undefined

  constructor(setup: RegistrySetup) {
    this.#setup = setup
    this.#book = new AddressBook(setup.timeline)
    this.#gone = this.#book.goneRoutes()
    this.#declaredHooks = setup.negotiation.late ? watchDeclaredHooks(setup.app) : () => undefined
  }

  /** The `onRoute` hook. */
  add(scope: FastifyInstance, options: DeclaredRoute): void {
    if (isHidden(options)) return
    const { router, isExcluded } = this.#setup
    const { url: pattern, routePath } = options
    const older = this.#adding
    if (older) {
      // The older address may lie outside the scope's prefix, so it is set only now.
      Object.assign(options, { url: older.url, path: older.url })
      const route = new RegisteredRoute(scope, options, pattern, this.#leadOf(older.url), older.original)
      route.declaredOnRequest = older.original?.declaredOnRequest ?? []
      this.#register(route, [new Endpoint(route, options.method as string, older.handler, older.address)])
      return
    }
    const methods = [options.method].flat()
    // A HEAD route that Fastify adds follows its GET route, whatever a test of it would say.
    const get = this.#getRouteOf(options)
    const versioned = get ? get.endpoint : options.config?.apiVersions !== false && !isExcluded(pattern, options)
    const route = new RegisteredRoute(scope, options, pattern, this.#leadOf(pattern))
    route.declaredOnRequest = this.#declaredHooks() ?? hooksOf(options, 'onRequest')
    const endpoints = (versioned ? methods : []).map((method) => {
      const handler = get?.endpoint?.handler ?? this.#declare(route, method)
      return new Endpoint(route, method, handler, handler.route.input)
    })
    // Under a prefix, Fastify serves `/` with and without a last slash.
    const both = routePath === '' && options.prefix !== '' && (options.prefixTrailingSlash ?? 'both') === 'both'
    if (methods.includes('GET') && !methods.includes('HEAD') && (options.exposeHeadRoute ?? exposesHeadRoutes(scope))) {
      const endpoint = endpoints.find(({ method }) => method === 'GET')
      this.#awaitingHead = { url: pattern, count: both ? 2 : 1, endpoint }
    }
    if (!versioned && !get) router.unversioned.push({ ...options })
    if (versioned) this.#register(route, endpoints)
    // The router prefers the route with more constraints, so ours must not count for one of these alone.
    if (Object.keys(route.constraints).length > 0 && this.#book.variesAt(route.path) && !endpoints.some(varies)) {
      router.constrain(options, [])
    }
    if (!versioned || pattern !== (get?.url ?? pattern)) return
    afterHooks(scope, () => {
      for (const each of olderRoutes(endpoints, routePath, both)) this.#addOlder(each)
      // These wait for the first route, which shows where the version sits in a path.
      for (const gone of this.#gone.splice(0)) this.#addGone(gone, route.lead)
    })
  }

  #leadOf(url: string): string {
    const source = this.#setup.negotiation.sources.find(({ kind }) => kind === 'path')
    return source ? pathThrough(url, source.name) : ''
  }

  /** Fastify adds a GET route's HEAD route right after it. Only from 5.12.9 on does it say so. */
  #getRouteOf({ method, url }: RouteOptions): AwaitingHead | undefined {
    const get = this.#awaitingHead
    const follows = get && method === 'HEAD' && get.count-- > 0 && [get.url, `${get.url}/`].includes(url)
    if (!follows) this.#awaitingHead = undefined
    return follows ? get : undefined
  }

  #declare(route: RegisteredRoute, method: string): Handler {
    const { schema, config } = route.options
    const own = config?.apiVersions || {}
    const input = { method, path: route.path, schema: schema as Fields, onlyInOlderVersions: own.onlyInOlderVersions }
    const handler = new Handler(this.#book.route(input), own, this.#setup.migrations)
    this.handlers.push(handler)
    this.declared.set(handler, route)
    return handler
  }

  #register(route: RegisteredRoute, endpoints: readonly Endpoint[]): void {
    const { router, negotiation, migrations, finish } = this.#setup
    const { scope, options } = route
    options.config = { ...options.config, [ENDPOINTS]: endpoints } as RouteOptions['config']
    // Placeholders are added to a schema of the route's own, which Fastify takes hold of before `after`.
    if (endpoints.some(({ handler }) => handler.route.instructions.size > 0)) options.schema = { ...options.schema }
    for (const endpoint of endpoints) router.add(endpoint)
    if (endpoints.some(varies)) {
      router.constrain(options, endpoints)
      followHandler(route, negotiation.late)
    }
    afterHooks(scope, () => {
      route.errorHandler = options.errorHandler
      if (negotiation.late && endpoints.some(varies)) dispatchErrors(route)
      const compilers = new Compilers(scope, options, route.url, migrations)
      for (const { handler } of endpoints) {
        if (this.declared.get(handler) !== route) continue
        handler.route.input.schema = { ...options.schema }
        handler.compilers = compilers
      }
      finish(route, endpoints)
    })
  }

  #addGone(route: Route, lead: string): void {
    const handler = new Handler(route, {}, this.#setup.migrations)
    this.handlers.push(handler)
    for (const each of goneRoutes(this.#setup.app, handler, lead)) this.#addOlder(each)
  }

  #addOlder(older: OlderRoute): void {
    this.#adding = older
    try {
      older.scope.route({ ...older.options, exposeHeadRoute: false })
    } finally {
      this.#adding = undefined
    }
  }
}

function varies(endpoint: Endpoint): boolean {
  return endpoint.varies
}

/** Runs once the route's other `onRoute` hooks have. What it throws fails start-up, and would else end the process. */
function afterHooks(scope: FastifyInstance, run: () => void): void {
  const step = (earlier: Error | null, done: (error: unknown) => void): void => {
    let error: unknown = earlier
    try {
      run()
    } catch (thrown) {
      error ??= thrown
    }
    done(error)
  }
  scope.after(step as () => void)
}
