import type { FastifyReply, FastifyRequest, RouteHandlerMethod, RouteOptions } from 'fastify'
import type { VersionBundle } from '../../bundle.js'
import { asObject } from '../../diff/json.js'
import { reportProblems } from '../../errors.js'
import { own } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import { namesIn } from '../../schema/written.js'
import { didYouMean } from '../../suggest.js'
import type { OpenApiDocument } from '../document.js'
import type { DescribeOptions } from '../options.js'
import { type DescribedRoute, describedApi, describedRoutes } from './described.js'
import { lazyCompilers } from './lazy-compilers.js'

/**
 * By `operationId`, or else by method and path, as in `'GET /users/{id}'`. Each is a handler, or route options with one.
 */
export type Handlers = Record<string, RouteHandlerMethod | (Partial<RouteOptions> & Pick<RouteOptions, 'handler'>)>

/** Fastify's serializer writes a schema out wherever it is used, and may never finish on a response with more. */
const MOST_SCHEMAS = 100

export interface ImportedApi {
  /** Its `schemas` must hold the document's. */
  versions: VersionBundle
  handlers?: Handlers
  /** The routes that only older versions have. Each has an `operationId`. */
  olderRoutes?: readonly DescribedRoute[]
}

export interface ImportedOptions {
  plugin: DescribeOptions & { versions: VersionBundle }
  glue: { specification: object; operationResolver: (operationId: string) => RouteOptions }
}

/**
 * The options with which this plugin and fastify-openapi-glue serve an OpenAPI document as head. An operation with no
 * handler answers 501.
 *
 * @example
 * const options = optionsFromOpenApi(document, { versions, handlers })
 * await app.register(apiVersions, options.plugin)
 * await app.register(glue, options.glue)
 */
export function optionsFromOpenApi(document: object, api: ImportedApi): ImportedOptions {
  const routes = importedRoutes(document as OpenApiDocument, api)
  // The glue copies each schema to wherever it is used, and refuses untidy documents. It needs only who may call what.
  const outline = routes.map(({ schema }, index) => {
    const operation = { operationId: String(index), security: asObject(schema).security }
    return [`/${index}`, { get: operation }]
  })
  const specification = {
    openapi: '3.1.0',
    info: { title: 'Routes', version: '1' },
    paths: Object.fromEntries(outline),
  }
  return {
    plugin: { ...describedApi(document as OpenApiDocument), versions: api.versions },
    glue: { specification, operationResolver: (index) => routes[Number(index)] as RouteOptions },
  }
}

export function importedRoutes(
  document: OpenApiDocument,
  { versions, handlers = {}, olderRoutes = [] }: ImportedApi,
): RouteOptions[] {
  const config = { apiVersions: { onlyInOlderVersions: true } }
  const routes: (DescribedRoute & { name: string; config?: object })[] = [
    ...describedRoutes(document),
    ...olderRoutes.map((route) => ({ ...route, name: String(asObject(route.schema).operationId), config })),
  ]
  const names = new Set(routes.map(({ name }) => name))
  const strays = Object.keys(handlers).filter((name) => !names.has(name))
  reportProblems(
    strays.map((name) => `The handler ${JSON.stringify(name)} belongs to no operation.${didYouMean(name, names)}`),
  )
  const compilers = lazyCompilers(versions)
  const { serializerCompiler } = lazyCompilers(versions, { checksResponses: true })
  return routes.map(({ name, ...route }) => {
    const written = Object.hasOwn(handlers, name) ? handlers[name] : undefined
    if (!written) return { ...route, ...compilers, handler: notWritten(name) } as RouteOptions
    const options = typeof written === 'function' ? { handler: written } : written
    return {
      ...route,
      ...(schemasIn(asObject(route.schema).response, document) > MOST_SCHEMAS && { serializerCompiler }),
      ...options,
      config: { ...route.config, ...options.config },
    } as RouteOptions
  })
}

/** How many of a document's named schemas something leads to. */
function schemasIn(written: unknown, { components }: OpenApiDocument): number {
  const named = (holder: unknown): string[] => [...namesIn(holder, [])].filter((name) => own(components?.schemas, name))
  return reachable(named(written), (name) => named(own(components.schemas, name))).size
}

function notWritten(name: string): RouteHandlerMethod {
  const body = JSON.stringify({ statusCode: 501, error: 'Not Implemented', message: `${name} has no handler yet.` })
  // As text, since the document's schema for errors need not fit it.
  return (_request: FastifyRequest, reply: FastifyReply) =>
    reply.skipMigration().code(501).type('application/json').send(body)
}
