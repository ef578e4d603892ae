import type { RouteOptions } from 'fastify'
import type { VersionBundle } from '../bundle.js'
import type { Retirement } from '../versions/retirement.js'
import type { NegotiationOptions } from './version/options.js'

/** The options for serving versions. Those of the documents and the portal come on top. */
export interface PluginOptions extends NegotiationOptions {
  versions: VersionBundle
  /** Unversioned routes: path prefixes, or a test of the route. */
  exclude?: readonly (string | RouteTest)[] | RouteTest
  /** Keeps `versions.current()` during requests, also when no change has side effects. */
  ambient?: boolean
  /** Builds every plan at start-up rather than on first use. */
  warm?: boolean
  /** How deep a request body to migrate may nest. The default is 256. */
  maxDepth?: number
}

export type RouteTest = (route: RouteOptions) => boolean

/** A route's `config.apiVersions`. */
export interface RouteVersionOptions extends Retirement {
  /** The route answers only in the versions where `endpoint().existed()` restores it. */
  onlyInOlderVersions?: boolean
}

/** Whether `exclude` takes a path out. Its functions are asked only about a route. */
export type Exclusion = (path: string, route?: RouteOptions) => boolean

export function exclusionOf({ exclude = [] }: PluginOptions, prefix: string): Exclusion {
  const rules = [exclude].flat()
  return (path, route) =>
    rules.some((rule) =>
      typeof rule === 'function' ? route && rule(route) : isUnder(path, rule) || isUnder(path, prefix + rule),
    )
}

function isUnder(path: string, prefix: string): boolean {
  return path.startsWith(prefix) && (prefix.endsWith('/') || /^(?:$|[/*?])/.test(path.slice(prefix.length)))
}
