import { channel } from 'node:diagnostics_channel'
import type { VersionSource } from './sources.js'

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

export const requestEvents: ReturnType<typeof channel> = channel('fastify-api-versions:request')
