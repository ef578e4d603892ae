import type { FastifyInstance, RouteOptions } from 'fastify'
import { AddressBook } from '../history/addresses.js'
import type { Route, Slot } from '../history/route.js'
import type { Migrations } from '../migration/migrations.js'
import { without } from '../schema/schema.js'
import type { Fields, RequestPart } from '../versions/instruction.js'
import type { Timeline } from '../versions/timeline.js'
import { Compilers } from './compilers.js'
import { Door } from './door.js'
import { Handler } from './handler.js'
import { yieldingSerializer, yieldingValidator } from './handoff.js'
import { HOOKS, type Hooks, hooksOf, MOUNT, Mount } from './mount.js'
import type { Negotiation } from './negotiation.js'
import type { VersionRouter } from './router.js'
import { dispatchHandlers, guardedHooks } from './shared-address.js'
import { type VersionPath, versionPathOf } from './version-path.js'

export interface MounterSetup {
  app: FastifyInstance
  timeline: Timeline
  negotiation: Negotiation
  router: VersionRouter
  migrations(): Migrations
  /** The plugin's hooks for a mount, which run after the route's own. */
  hooks(mount: Mount): Hooks
}

/** A route that the plugin is adding. */
interface Addition {
  url: string
  path: string
  handler: Handler
  declaredMethod: string
  /** The mount whose hooks and handler it shares. */
  original: Mount | undefined
}

export type DeclaredRoute = RouteOptions & { routePath: string; prefix: string; isGeneratedHeadRoute?: boolean }

/** Turns the routes of an app into versioned ones, and adds those that only older versions have. */
export class Mounter {
  readonly handlers: Handler[] = []
  /** The mount that each handler was declared with. */
  readonly homes = new Map<Handler, Mount>()
  readonly #setup: MounterSetup
  readonly #book: AddressBook
  #adding: Addition | undefined
  #lastGet: Mount | undefined
  readonly #goneRoutes: Route[]

  constructor(setup: MounterSetup) {
    this.#setup = setup
    this.#book = new AddressBook(setup.timeline)
    this.#goneRoutes = this.#book.goneRoutes()
  }

  /** Whether the route being declared is one of the plugin's own additions. */
  get adding(): boolean {
    return this.#adding !== undefined
  }

  mount(scope: FastifyInstance, options: DeclaredRoute): void {
    const { negotiation, router } = this.#setup
    const addition = this.#adding
    const { routePath, url: pattern } = options
    // The older address may lie outside the scope's prefix, so it is set only now.
    if (addition)
      Object.assign(
        options,
        { url: addition.url, path: addition.url },
        addition.original && { handler: addition.original.handler },
      )
    const get = !addition && options.isGeneratedHeadRoute ? this.#lastGet : undefined
    const mount = new Mount(scope, options, this.#versionPath(options.url), pattern, (addition ?? get)?.path)
    const methods = [options.method].flat()
    if (addition) mount.doors.push(new Door(mount, methods[0] as string, addition.handler, addition.declaredMethod))
    else if (get) mount.doors.push(new Door(mount, 'HEAD', (get.door('GET') as Door).handler, 'GET'))
    else for (const method of methods) mount.doors.push(new Door(mount, method, this.#declare(mount, method), method))
    if (!addition && methods.includes('GET')) this.#lastGet = mount
    if (addition?.original) mount.declaredOnRequest = addition.original.declaredOnRequest
    options.config = { ...options.config, [MOUNT]: mount } as RouteOptions['config']
    if (router.add(mount) && negotiation.late) dispatchHandlers(mount)
    // Under a prefix, Fastify serves `/` with and without a last slash.
    const twin = routePath === '' && options.prefix !== '' && (options.prefixTrailingSlash ?? 'both') === 'both'
    // Other plugins' onRoute hooks may follow this one, and ours must come after what they add.
    scope.after(() => {
      this.#finish(mount, addition?.original)
      if (!addition && mount.url === (get ?? mount).url) this.#addOlderAddresses(mount, routePath, twin)
      this.#addGoneRoutes(mount.versionPath)
    })
  }

  #versionPath(url: string): VersionPath | undefined {
    const source = this.#setup.negotiation.sources.find(({ kind }) => kind === 'path')
    return source && versionPathOf(url, source.name)
  }

  #declare(mount: Mount, method: string): Handler {
    const { schema, config } = mount.options
    const own = config?.apiVersions || {}
    const input = { method, path: mount.path, schema: schema as Fields, onlyInOlderVersions: own.onlyInOlderVersions }
    const handler = new Handler(this.#book.route(input), own, this.#setup.migrations)
    this.handlers.push(handler)
    this.homes.set(handler, mount)
    return handler
  }

  #finish(mount: Mount, original: Mount | undefined): void {
    const { options, scope } = mount
    mount.hooks = original?.hooks ?? hooksOf(options)
    let compilers: Compilers | undefined
    for (const { handler } of mount.doors) {
      if (this.homes.get(handler) !== mount) continue
      handler.route.input.schema = options.schema as Fields
      compilers ??= new Compilers(scope, options, mount.url, this.#setup.migrations)
      handler.compilers = compilers
    }
    this.#yieldCompilers(mount)
    const neighbours = (each: Mount): Mount[] => [
      ...new Set(each.doors.flatMap((door) => door.neighbours.map((other) => other.mount))),
    ]
    for (const each of this.#setup.negotiation.late ? neighbours(mount) : [mount]) {
      const sharing = this.#setup.negotiation.late ? neighbours(each) : [each]
      if (each !== mount && each.hooks === undefined) continue
      const own = sharing.length > 1 ? guardedHooks(each, sharing) : (each.hooks as Hooks)
      const ours = this.#setup.hooks(each)
      for (const name of HOOKS) {
        const hooks = [...(own[name] ?? []), ...(ours[name] ?? [])]
        if (hooks.length > 0 || name in each.options) Object.assign(each.options, { [name]: hooks })
      }
    }
  }

  /** Fastify compiles head's schemas at start-up as ever, through the plugin, so that a version can take their place. */
  #yieldCompilers({ options, doors }: Mount): void {
    const { handler } = doors[0] as Door
    const head = (): ReturnType<Route['shapes']['at']> => {
      this.#setup.migrations()
      return handler.route.shapes.at(0)
    }
    options.validatorCompiler = ({ httpPart, contentType = '' }) => {
      const part = httpPart as RequestPart
      const slot = head().request[part]?.slots[contentType]
      return yieldingValidator(
        (handler.compilers as Compilers).validator(slot as Slot, 0, part, contentType),
        part,
      ) as never
    }
    options.serializerCompiler = ({ httpStatus = '', contentType = '' }) => {
      const slot = head().response[httpStatus]?.slots[contentType]
      return yieldingSerializer((handler.compilers as Compilers).serializer(slot as Slot, 0, httpStatus, contentType))
    }
  }

  #addOlderAddresses(original: Mount, routePath: string, twin: boolean): void {
    const lead = original.versionPath?.lead ?? ''
    for (const door of original.doors) {
      const { handler } = door
      const { input, addresses } = handler.route
      const older = addresses.values.filter(
        ({ state, method, path }) => state === 'live' && (method !== input.method || path !== input.path),
      )
      for (const { method, path } of new Map(older.map((each) => [`${each.method} ${each.path}`, each])).values()) {
        if (door.automatic && method !== 'GET') continue
        const declared = without(original.options, ...HOOKS, 'path', 'validatorCompiler', 'serializerCompiler')
        const schema = { ...declared.schema, hide: true }
        const options = {
          ...declared,
          method: door.automatic ? 'HEAD' : method,
          url: routePath,
          schema: method === 'GET' || method === 'HEAD' ? without(schema, 'body') : schema,
          constraints: this.#setup.router.ownConstraints(original),
          errorHandler: original.errorHandler,
          prefixTrailingSlash: 'slash' as const,
        }
        for (const url of twin && !path.endsWith('/') ? [path, `${path}/`] : [path]) {
          this.#add(original.scope, options, { url: lead + url, path, handler, declaredMethod: method, original })
        }
      }
    }
  }

  /** They wait for the first route, which shows where the version sits in a path. */
  #addGoneRoutes(versionPath: VersionPath | undefined): void {
    const { app, migrations } = this.#setup
    for (const route of this.#goneRoutes.splice(0)) {
      const handler = new Handler(route, {}, migrations)
      this.handlers.push(handler)
      for (const { method, path } of new Map(
        route.addresses.values.map((each) => [`${each.method} ${each.path}`, each]),
      ).values()) {
        const url = (versionPath?.lead ?? '') + path
        const options: RouteOptions = {
          method,
          url: url.startsWith(app.prefix) ? url.slice(app.prefix.length) : url,
          schema: { hide: true },
          prefixTrailingSlash: 'slash',
          handler: (_request, reply) => reply.callNotFound(),
        }
        this.#add(app, options, { url, path, handler, declaredMethod: method, original: undefined })
      }
    }
  }

  #add(scope: FastifyInstance, options: RouteOptions, addition: Addition): void {
    this.#adding = addition
    try {
      scope.route({ ...options, exposeHeadRoute: false })
    } finally {
      this.#adding = undefined
    }
  }
}
