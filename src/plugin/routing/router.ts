import type { IncomingMessage } from 'node:http'
import type { FastifyInstance, RouteOptions } from 'fastify'
import { cached } from '../../cached.js'
import { overlap, routingKey } from '../../history/routes/paths.js'
import type { Negotiation, RequestParts, Served } from '../version/negotiation.js'
import { type Endpoint, endpointFor } from './endpoint.js'

type Strategy = Parameters<FastifyInstance['addConstraintStrategy']>[0]

let strategies = 0

/**
 * Lets a request's version choose among routes. Only a route that is not at one address in every version gets the
 * constraint, once, whatever the number of versions; the router allows 31 constrained routes per address.
 */
export class VersionRouter {
  readonly endpoints: Endpoint[] = []
  /** The routes in the plugin's scope that opted out, without the HEAD routes that Fastify adds. */
  readonly unversioned: RouteOptions[] = []
  /** The name of the constraint. */
  readonly name = `apiVersions${strategies++}`
  readonly #app: FastifyInstance
  readonly #negotiation: Negotiation
  /** The endpoints of each constrained route, by its value. A route with none matches in every version. */
  readonly #constrained: (readonly Endpoint[])[] = []
  readonly #addresses = new Map<string, Endpoint[]>()
  readonly #overlapping = new Map<Endpoint, Endpoint[]>()
  readonly #passedOn = new WeakSet<IncomingMessage>()

  constructor(app: FastifyInstance, negotiation: Negotiation) {
    this.#app = app
    this.#negotiation = negotiation
  }

  add(endpoint: Endpoint): void {
    const neighbours = cached(this.#addresses, addressOf(endpoint), () => [])
    neighbours.push(endpoint)
    endpoint.neighbours = neighbours
    this.endpoints.push(endpoint)
  }

  /** Lets a route match only in the versions where one of `endpoints` answers, or with none in all. */
  constrain(options: RouteOptions, endpoints: readonly Endpoint[]): void {
    if (this.#constrained.length === 0) this.#app.addConstraintStrategy(this.#strategy())
    options.constraints = { ...options.constraints, [this.name]: String(this.#constrained.push(endpoints) - 1) }
  }

  has(endpoint: Endpoint): boolean {
    return this.#addresses.get(addressOf(endpoint)) === endpoint.neighbours
  }

  /** Whether a request's version kept it from a route, so that whatever answers it depends on the version. */
  passedOn(request: IncomingMessage): boolean {
    return this.#constrained.length > 0 && this.#passedOn.has(request)
  }

  /** The groups of endpoints that share an address. */
  shared(): Endpoint[][] {
    return [...this.#addresses.values()].filter((endpoints) => endpoints.length > 1)
  }

  #strategy(): Strategy {
    // The router stores a bit for each route under its value, and then asks for the bits that match a request.
    const storage = (): unknown => {
      const bits = new Map<string, number>()
      return {
        get: (value: string | IncomingMessage) =>
          typeof value === 'string' ? (bits.get(value) ?? null) : this.#match(bits, value),
        set: (value: string, handlers: number) => bits.set(value, handlers),
      }
    }
    return { name: this.name, storage, deriveConstraint: (request: unknown) => request, validate: () => {} } as Strategy
  }

  #match(candidates: ReadonlyMap<string, number>, request: IncomingMessage): number {
    let matches = 0
    for (const [value, bits] of candidates) {
      const endpoint = endpointFor(this.#constrained[Number(value)] as Endpoint[], request.method)
      if (!endpoint || this.#admits(endpoint, this.#versionOf(request, endpoint))) matches |= bits
      else this.#passedOn.add(request)
    }
    return matches
  }

  #admits(endpoint: Endpoint, served: Served | undefined): boolean {
    if (served) {
      const answering = endpoint.answering(served.stage)
      if (answering) return answering === endpoint
      if (this.#fallsThrough(endpoint, served.stage)) return false
      if (!this.#negotiation.isOver(served.notice) && this.#unversionedAt(endpoint, overlap)) return false
    } else if (!this.#negotiation.late && this.#unversionedAt(endpoint, (a, b) => routingKey(a) === routingKey(b))) {
      return false
    }
    // Some endpoint must take the request: to find its version, or to refuse it with the headers that caches need.
    return endpoint === (endpoint.neighbours.find(({ handler }) => !handler.route.gone) ?? endpoint.neighbours[0])
  }

  #fallsThrough(endpoint: Endpoint, stage: number): boolean {
    const { method, route } = endpoint
    const others = cached(this.#overlapping, endpoint, () =>
      this.endpoints.filter((other) => other.method === method && overlap(other.route.url, route.url)),
    )
    return others.some((other) => other.answersAt(stage))
  }

  #unversionedAt({ method, route }: Endpoint, matches: (a: string, b: string) => boolean): boolean {
    const wanted = method === 'HEAD' ? 'GET' : method
    return this.unversioned.some((other) => [other.method].flat().includes(wanted) && matches(other.url, route.url))
  }

  #versionOf(request: IncomingMessage, endpoint: Endpoint): Served | undefined {
    const negotiation = this.#negotiation
    try {
      const named = negotiation.named(negotiation.readsUrl ? this.#parsed(request, endpoint) : request)
      return (named ?? (negotiation.late ? undefined : negotiation.fallback()))?.served
    } catch {
      return undefined
    }
  }

  /** Asks the router how it would read a URL for one route, with whatever options and parser the app gave it. */
  #parsed({ url = '', headers }: IncomingMessage, { method, route }: Endpoint): RequestParts {
    const host = route.constraints.host && { host: headers.host ?? String(headers[':authority']) }
    const constraints = { ...route.options.constraints, ...host }
    const found = this.#app.findRoute({ method, url, constraints }) as {
      params: unknown
      searchParams?: unknown
    } | null
    return { headers, params: found?.params, query: found?.searchParams }
  }
}

function addressOf({ method, route }: Endpoint): string {
  const constraints = Object.entries(route.constraints).map(([name, value]) => `${name}=${String(value)}`)
  return `${method} ${routingKey(route.url)} ${constraints.sort()}`
}
