import type { FastifySchema } from 'fastify'
import { asObject } from '../../diff/json.js'
import { own } from '../../schema/schema.js'
import type { OpenApiDocument } from '../document.js'
import type { DescribeOptions, OpenApiOptions, Webhook } from '../options.js'
import { operationsOf } from '../path-item.js'
import { routeFromOpenApi } from '../route-from-openapi.js'

/** A route without its handler. */
export interface DescribedRoute {
  method: string
  url: string
  schema: object
}

/** A route for each operation of a document, with the `name` that its handler goes by. */
export function describedRoutes(document: OpenApiDocument): (DescribedRoute & { name: string })[] {
  return Object.entries(document.paths).flatMap(([path, item]) =>
    operationsOf(item).map(([written, { operationId, callbacks, security = document.security }]) => {
      const method = written.toUpperCase()
      const { url, schema } = routeFromOpenApi(document, method, path)
      const name = typeof operationId === 'string' ? operationId : `${method} ${path}`
      return {
        name,
        method,
        url,
        schema: { ...schema, ...Object(security && { security }), ...Object(callbacks && { callbacks }) },
      }
    }),
  )
}

/** What a document says besides its routes. Its servers are left out: they are where the API ran so far. */
export function describedApi(document: OpenApiDocument): DescribeOptions {
  const { info, tags, externalDocs, components, webhooks = {} } = document
  const asPaths = { ...document, paths: webhooks }
  const hooks = Object.entries(webhooks).flatMap(([name, item]) =>
    operationsOf(item).map(([method, operation]): [string, Webhook] => {
      const schema: FastifySchema = routeFromOpenApi(asPaths, method, name).schema
      return [
        name,
        { ...schema, method: method.toUpperCase(), since: own(asObject(operation), 'x-since') as string | undefined },
      ]
    }),
  )
  const openapi = { info, tags, externalDocs, components: { securitySchemes: components?.securitySchemes } }
  return { openapi: openapi as OpenApiOptions, webhooks: Object.fromEntries(hooks) }
}
