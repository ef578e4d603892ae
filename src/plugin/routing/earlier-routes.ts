import { subscribe } from 'node:diagnostics_channel'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { addHiddenRoute } from './hidden-route.js'
import { wrapsHooks } from './known-plugins.js'
import { type ListedRoute, listRoutes, loosePath } from './listing.js'

/** Every route of each app, by its HTTP server. Nothing else shows the options of one that precedes the plugin. */
const declared = new WeakMap<object, RouteOptions[]>()

subscribe('fastify.initialization', (message) => {
  const { fastify } = message as { fastify: FastifyInstance }
  const routes: RouteOptions[] = []
  declared.set(fastify.server, routes)
  fastify.addHook('onRoute', (route) => void routes.push(route))
})

/** A route that the plugin missed because it was not awaited. */
export interface MissedRoute {
  method: string
  url: string
  /** Absent when the app was made before this package was imported. */
  options: RouteOptions | undefined
}

let marks = 0

/**
 * The routes that were declared before the plugin ran. Those above its `register` call are meant to be unversioned.
 * Those below a `register` that nobody awaited are not, and only the order of start-up tells the two apart: Fastify
 * prepares each route at its place among the plugins.
 */
export class EarlierRoutes {
  readonly #app: FastifyInstance
  readonly #routes: readonly ListedRoute[]
  readonly #options: readonly RouteOptions[]
  readonly #mark = `apiVersions${marks++}`

  /** `onSend` is a hook of the scope. It is renamed at the plugin's place, which later routes then show. */
  constructor(app: FastifyInstance, onSend: object) {
    this.#app = app
    this.#routes = listRoutes(app)
    this.#options = [...(declared.get(app.server) ?? [])]
    if (!this.any) return
    const onTimeout = async (): Promise<void> => {}
    if (wrapsHooks(app)) app.addHook('onTimeout', onTimeout)
    const markPlace = (): (() => boolean) => {
      for (const hook of [onSend, onTimeout]) Object.defineProperty(hook, 'name', { value: this.#mark })
      return () => true
    }
    const last = this.#options.at(-1) as (RouteOptions & { routePath: string }) | undefined
    const model = last && { ...last, url: last.routePath }
    addHiddenRoute(app, { schema: { querystring: {} }, validatorCompiler: markPlace }, model)
  }

  get any(): boolean {
    return this.#routes.length > 0
  }

  /** The app must have started. */
  missed(): MissedRoute[] {
    if (!this.any) return []
    const keyOf = ({ method, path, constraints }: ListedRoute): string =>
      `${method} ${loosePath(path)} ${JSON.stringify(constraints)}`
    const earlier = new Set(this.#routes.map(keyOf))
    const isMarked = ({ hooks }: ListedRoute): boolean => Object.values(hooks).flat().includes(this.#mark)
    return listRoutes(this.#app)
      .filter((route) => route.method !== 'HEAD' && earlier.has(keyOf(route)) && isMarked(route))
      .flatMap(({ method, path }): MissedRoute[] => {
        const found = this.#options.filter(
          (options) => [options.method].flat().includes(method) && pathsOf(options).includes(loosePath(path)),
        )
        if (found.length === 0) return [{ method, url: path, options: undefined }]
        return found.map((options) => ({ method, url: options.url, options }))
      })
  }
}

/** A route whose last parameter is optional is listed twice. */
function pathsOf({ url }: RouteOptions): string[] {
  return [url, url.replace(/\/:[^/]*\?$/, '')].map(loosePath)
}
