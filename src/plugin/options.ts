import type { FastifyRequest, RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import type { PortalOptions } from '../portal/index.js'
import type { Retirement } from '../versions/retirement.js'
import type { VersionReader, VersionSource } from './sources.js'

/** Finds the version of a request that names none, such as the one its account is pinned to. */
export type VersionPin = (request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>

export interface ApiVersionsOptions extends PortalOptions {
  versions: VersionBundle
  /** Where requests name their version. The default is the header `X-API-VERSION`. */
  from?: VersionSource | VersionReader | readonly (VersionSource | VersionReader)[]
  /** For requests that name none: `'latest'`, `'oldest'`, a version, or a function that runs after `onRequest`. */
  defaultVersion?: string | VersionPin
  /** The headers that the functions in `from` and `defaultVersion` depend on. The default is `authorization`. */
  vary?: readonly string[]
  /** Whether a date between two versions is served by the earlier one. The default is true. */
  waterfall?: boolean
  /** Unversioned routes: path prefixes, or a test of the route. */
  exclude?: readonly (string | RouteTest)[] | RouteTest
  /** Whether a version or route answers 410 after its sunset. The default is true. */
  enforceSunset?: boolean
  /** Keeps `versions.current()` during requests, also when no change has side effects. */
  ambient?: boolean
  /** Builds every plan at start-up rather than on first use. */
  warm?: boolean
  /** How deep a request body to migrate may nest. The default is 256. */
  maxDepth?: number
  now?: () => Date
}

export type RouteTest = (route: RouteOptions) => boolean

/** A route's `config.apiVersions`. */
export interface RouteVersionOptions extends Retirement {
  /** The route answers only in the versions where `endpoint().existed()` restores it. */
  onlyInOlderVersions?: boolean
}

/** What the diagnostics channel `fastify-api-versions:request` carries. */
export interface VersionedRequestEvent {
  /** The version served. */
  version: string
  /** What the request named, as it was written. */
  requested: string | undefined
  source: VersionSource['kind'] | 'function' | 'default'
  method: string
  /** The route's pattern, as in `request.routeOptions.url`. */
  route: string
}

export function isUnder(path: string, prefix: string): boolean {
  return path.startsWith(prefix) && (prefix.endsWith('/') || /^(?:$|[/*?])/.test(path.slice(prefix.length)))
}
