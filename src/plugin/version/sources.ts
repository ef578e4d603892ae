import type { FastifyRequest } from 'fastify'

/** How a source is shown in OpenAPI. */
export interface SourceOptions {
  title?: string
  description?: string
}

/** A place in a request that can name its version. */
export interface VersionSource extends SourceOptions {
  readonly kind: 'header' | 'query' | 'path' | 'accept'
  /** The header, the query or path parameter, or the vendor. */
  readonly name: string
  /** Whether JSON responses have the media type that was accepted. */
  readonly echo?: boolean
}

export interface AcceptOptions extends SourceOptions {
  /** The `acme` of `application/vnd.acme.v3+json`. Request bodies of such a type are read as JSON. */
  vendor?: string
  /** Answers with the accepted media type in the place of `application/json`. */
  echo?: boolean
}

/** Reads the version from anywhere else. It runs after the `onRequest` hooks. */
export type VersionReader = (request: FastifyRequest) => string | null | undefined

export const DEFAULT_HEADER = 'X-API-VERSION'

/**
 * Reads the version from a header.
 *
 * @example
 * from: fromHeader('Stripe-Version')
 */
export function fromHeader(name: string = DEFAULT_HEADER, options: SourceOptions = {}): VersionSource {
  return { ...options, kind: 'header', name }
}

/**
 * Reads the version from a query parameter.
 *
 * @example
 * from: fromQuery('api-version')
 */
export function fromQuery(name = 'version', options: SourceOptions = {}): VersionSource {
  return { ...options, kind: 'query', name }
}

/**
 * Reads the version from a path parameter. Instructions leave out the path up to and including it.
 *
 * @example
 * await app.register(apiVersions, { versions, from: fromPath('version') })
 * await app.register(routes, { prefix: '/:version' })
 */
export function fromPath(param = 'version', options: SourceOptions = {}): VersionSource {
  return { ...options, kind: 'path', name: param }
}

/**
 * Reads the version from `Accept`: `application/vnd.acme.v3+json`, or `;version=` on any type.
 *
 * @example
 * from: fromAccept({ vendor: 'acme', echo: true })
 */
export function fromAccept({ vendor = '', ...options }: AcceptOptions = {}): VersionSource {
  return { ...options, kind: 'accept', name: vendor }
}
