import type { FastifyInstance, RouteOptions } from 'fastify'
import type { Exclusion } from '../options.js'
import { addHiddenRoute } from './hidden-route.js'
import { type ListedRoute, listRoutes } from './listing.js'

let marks = 0

/**
 * The routes that were declared before the plugin ran. Those above its `register` call are meant to be unversioned.
 * Those below a `register` that nobody awaited are not, and only the order of start-up tells the two apart: Fastify
 * prepares each route at its place among the plugins.
 */
export class EarlierRoutes {
  readonly #app: FastifyInstance
  readonly #routes: readonly ListedRoute[]
  readonly #mark = `apiVersions${marks++}`

  /** `hook` is an `onSend` hook of the scope. It is renamed at the plugin's place, which later routes then show. */
  constructor(app: FastifyInstance, hook: object) {
    this.#app = app
    this.#routes = listRoutes(app)
    if (!this.any) return
    const markPlace = (): (() => boolean) => {
      Object.defineProperty(hook, 'name', { value: this.#mark })
      return () => true
    }
    addHiddenRoute(app, { schema: { querystring: {} }, validatorCompiler: markPlace })
  }

  get any(): boolean {
    return this.#routes.length > 0
  }

  /** The routes that the plugin missed because it was not awaited, such as `GET /users`. The app must have started. */
  missed(isExcluded: Exclusion): string[] {
    if (!this.any) return []
    const keyOf = ({ method, path, constraints }: ListedRoute): string => `${method} ${path} ${constraints}`
    const earlier = new Set(this.#routes.map(keyOf))
    const excluded = ({ method, path }: ListedRoute): boolean =>
      isExcluded(path, { method, url: path, config: {}, schema: {} } as RouteOptions)
    return listRoutes(this.#app)
      .filter((route) => earlier.has(keyOf(route)) && route.hooks.onSend?.includes(this.#mark))
      .filter((route) => route.method !== 'HEAD' && !excluded(route))
      .map(({ method, path }) => `${method} ${path}`)
  }
}
