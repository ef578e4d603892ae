import type { FastifyRequest } from 'fastify'
import { once } from '../../../cached.js'
import type { Endpoint } from '../../routing/endpoint.js'
import { hostOf, readReference } from '../reference.js'
import { servesHost } from './route-finder.js'

/** An entry of the documents' `servers`. */
export interface Server {
  url: string
  variables?: Record<string, { default: string; enum?: string[] }>
}

/** The hosts, and the prefixes of proxies, under which clients reach the app. */
export class Origins {
  /** What a proxy may take off the front of a path. */
  readonly prefixes: readonly string[]
  readonly #hosts: ReadonlySet<string | undefined>
  readonly #constrained: () => Endpoint[]

  constructor(servers: readonly Server[], endpoints: readonly Endpoint[]) {
    const references = servers.flatMap(urlsOf).flatMap((url) => readReference(url, false) ?? [])
    this.prefixes = [...new Set(['', ...references.map(({ path }) => path.replace(/\/$/, ''))])]
    this.#hosts = new Set(references.map(({ origin }) => hostOf(origin)))
    this.#constrained = once(() => endpoints.filter(({ route }) => route.constraints.host !== undefined))
  }

  isOurs(origin: string, request: FastifyRequest | undefined): boolean {
    const host = hostOf(origin)
    if (host === undefined) return false
    if (this.#hosts.has(host) || (request && host === hostOf(request.host))) return true
    return this.#constrained().some((endpoint) => servesHost(endpoint, host))
  }
}

function urlsOf({ url, variables = {} }: Server): string[] {
  return Object.entries(variables).reduce(
    (urls, [name, variable]) =>
      urls.flatMap((each) => (variable.enum ?? [variable.default]).map((text) => each.replaceAll(`{${name}}`, text))),
    [String(url)],
  )
}
