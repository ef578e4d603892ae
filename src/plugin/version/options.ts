import type { FastifyRequest } from 'fastify'
import type { VersionReader, VersionSource } from './sources.js'

/** Finds the version of a request that names none, such as the one its account is pinned to. */
export type VersionPin = (request: FastifyRequest) => string | null | undefined | Promise<string | null | undefined>

/** The plugin's options that decide which version a request gets. */
export interface NegotiationOptions {
  /** Where requests name their version. The default is the header `X-API-VERSION`. */
  from?: VersionSource | VersionReader | readonly (VersionSource | VersionReader)[]
  /** For requests that name none: `'latest'`, `'oldest'`, a version, or a function that runs after `onRequest`. */
  defaultVersion?: string | VersionPin
  /** The headers that the functions in `from` and `defaultVersion` depend on. The default is `authorization`. */
  vary?: readonly string[]
  /** Whether a date between two versions is served by the earlier one. The default is true. */
  waterfall?: boolean
  /** Whether a version or route answers 410 after its sunset. The default is true. */
  enforceSunset?: boolean
  now?: () => Date
}
