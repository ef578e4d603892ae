import { parse } from 'node:querystring'
import type { FastifyInstance } from 'fastify'
import FindMyWay, { type HTTPMethod } from 'find-my-way'
import { cached, once } from '../../../cached.js'
import { routingKey } from '../../../history/routes/paths.js'
import { sameJson } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import type { Endpoint } from '../../routing/endpoint.js'

/** Where a path leads in one version. */
export interface Found {
  endpoint: Endpoint
  params: Record<string, string>
  /** Reads a query with the app's own parser. */
  parse(query: string): Fields
}

export interface Address {
  path: string
  host: string | undefined
  /** The method that the link is followed with, if a route has it. */
  method: string
}

type Router = ReturnType<typeof FindMyWay>

const ROUTER_OPTIONS = ['caseSensitive', 'ignoreTrailingSlash', 'ignoreDuplicateSlashes', 'maxParamLength']

/** An option of the app's router, which Fastify takes in two places. */
export function routerOption({ initialConfig }: FastifyInstance, name: string): unknown {
  const [inner, outer] = [initialConfig.routerOptions, initialConfig].map((each) => (each as Fields)?.[name])
  // Before Fastify 5.12, the place that the app did not use holds the default.
  const isDefault = name === 'maxParamLength' ? inner === 100 : name !== 'caseSensitive' && inner === false
  return isDefault ? outer : (inner ?? outer)
}

/** Fastify does not tell which route a URL leads to, so each set of addresses gets a router of the kind that it uses. */
export class RouteFinder {
  readonly #app: FastifyInstance
  readonly #endpoints: () => readonly Endpoint[]
  readonly #byStage = new Map<number, Router>()
  readonly #byAddresses = new Map<string, Router>()
  readonly #methods = once(() => [...new Set(['GET', ...this.#endpoints().map(({ method }) => method)])])

  constructor(app: FastifyInstance, endpoints: readonly Endpoint[]) {
    this.#app = app
    this.#endpoints = once(() => endpoints.filter(({ automatic }) => !automatic))
  }

  find(address: Address, stage: number): Found | undefined {
    const router = cached(this.#byStage, stage, () => this.#routerAt(stage))
    for (const method of new Set([address.method, ...this.#methods()])) {
      const found = this.#find(router, { ...address, method })
      if (found) return found
      if (method === address.method && this.#isOthers(address)) return undefined
    }
    return undefined
  }

  /** Whether a route that is not versioned here has the address. A wildcard, as for static files, has every one. */
  #isOthers({ path, method }: Address): boolean {
    const found = this.#app.findRoute({ method, url: path, constraints: {} })
    return found !== null && !('*' in found.params)
  }

  #find(router: Router, { path, host, method }: Address): Found | undefined {
    const exact = router.find(method as HTTPMethod, path)
    // Under a prefix Fastify serves `/` with and without a last slash, and announces only the latter.
    const match = exact ?? router.find(method as HTTPMethod, path.replace(/(.)\/$/, '$1'))
    const endpoint = (match?.store as Endpoint[] | undefined)?.find((each) => servesHost(each, host))
    if (!match || !endpoint) return undefined
    const { constraints } = endpoint.route.options
    const ask = (url: string): { params: object; searchParams?: Fields } | null =>
      this.#app.findRoute({ method, url, constraints: { ...constraints, ...(constraints?.host && host && { host }) } })
    const inApp = ask(path)
    // A route that is not versioned here may come first.
    if (inApp ? !sameJson(Object.values(inApp.params), Object.values(match.params)) : !exact) return undefined
    // Routes that share an address may differ in what they call its parameters.
    const params = (inApp ?? match).params as Found['params']
    return { endpoint, params, parse: (query) => ({ ...(ask(`${path}?${query}`)?.searchParams ?? parse(query)) }) }
  }

  #routerAt(stage: number): Router {
    const answering = this.#endpoints().map((endpoint) => endpoint.answersAt(stage))
    return cached(this.#byAddresses, answering.map(Number).join(''), () => {
      const options = Object.fromEntries(ROUTER_OPTIONS.map((name) => [name, routerOption(this.#app, name)]))
      const router = FindMyWay({ ...options, allowUnsafeRegex: true })
      const shared = new Map<string, Endpoint[]>()
      for (const endpoint of this.#endpoints().filter((_, index) => answering[index])) {
        const { method, route } = endpoint
        const neighbours = cached(shared, `${method} ${routingKey(route.url)}`, () => [])
        // As in the app's router, a route for one host goes before a route for all.
        const count = route.constraints.host ? neighbours.unshift(endpoint) : neighbours.push(endpoint)
        if (count === 1) add(router, endpoint, neighbours)
      }
      return router
    })
  }
}

function add(router: Router, { method, route }: Endpoint, neighbours: Endpoint[]): void {
  try {
    router.on(method as HTTPMethod, route.url, () => {}, neighbours)
  } catch {
    // The app's router took it, so it differs from an earlier one only by a constraint that no link can carry.
  }
}

export function servesHost({ route }: Endpoint, host: string | undefined): boolean {
  const wanted = route.constraints.host
  if (wanted === undefined || host === undefined) return true
  return typeof wanted === 'string' ? wanted === host : wanted.test(host)
}
