import swagger from '@fastify/swagger'
import Fastify from 'fastify'
import { stylesOf, withDefaults } from '../history/messages/styles.js'
import { SCHEMAS } from '../schema/references/pointer.js'
import { isRecord, own, type Schema, without } from '../schema/schema.js'
import type { ParameterPart } from '../versions/messages.js'
import type { OpenApiDocument } from './document.js'
import { withOperation } from './path-item.js'
import { NAME_GUARD, type RouteSchema, RouteSchemaWriter } from './route-schema.js'
import { Stowage } from './stow.js'

export interface Operation {
  method: string
  /** In Fastify's notation. */
  path: string
  schema: RouteSchema
  /** OpenAPI links, by status. */
  links?: Record<string, unknown>
  /** Whether a request names its version outside the path. */
  takesVersion?: boolean
  /** Then `path` is its name, in which no sign has a meaning. */
  isWebhook?: boolean
}

type Node = Record<string, unknown>

const PARTS: Record<string, ParameterPart> = { query: 'querystring', path: 'params', header: 'headers' }

/**
 * Has `@fastify/swagger` turn routes into OpenAPI paths. It works on an instance of its own, which never listens and
 * compiles nothing, so the app's own copy of that plugin is left alone.
 */
export async function layOut(
  operations: readonly Operation[],
  schemas: Record<string, Schema>,
  finish: (written: Node, operation: Operation) => Node,
): Promise<OpenApiDocument['paths']> {
  const stowage = new Stowage()
  const writer = new RouteSchemaWriter(stowage, (ref) => own(schemas, ref.slice(SCHEMAS.length)))
  const scratch = Fastify({ exposeHeadRoutes: false })
  await scratch.register(swagger, { openapi: { openapi: '3.1.0' } })

  for (const [index, { schema, path, isWebhook }] of operations.entries()) {
    const names = isWebhook ? [] : (swagger.formatParamUrl(path).match(/(?<=\{)[^{}]+(?=\})/g) ?? [])
    // The router is not asked about the real path or method, which the app's own router may take under other options.
    const swaggerTransform = () => ({ url: `/${index}`, schema: writer.write(schema, names) })
    scratch.get(`/${index}`, { config: { swaggerTransform } }, () => undefined)
  }
  await scratch.ready()
  const laidOut = stowage.restore(scratch.swagger().paths) as OpenApiDocument['paths']
  await scratch.close()

  const paths = new Map<string, OpenApiDocument['paths'][string]>()
  for (const [index, operation] of operations.entries()) {
    const written = laidOut[`/${index}`]?.get as Node
    const { method, isWebhook } = operation
    const path = isWebhook ? operation.path : swagger.formatParamUrl(operation.path)
    paths.set(path, withOperation(paths.get(path), method, finish(complete(written, operation), operation)))
  }
  return Object.fromEntries(paths)
}

/** Adds what is OpenAPI already, and so needs no laying out. */
function complete(written: Node, { schema, links = {} }: Operation): Node {
  const responses = written.responses as Record<string, Node>
  for (const [status, response] of Object.entries(responses)) {
    if (own(links, status)) response.links = links[status]
  }
  for (const parameter of (written.parameters ?? []) as Node[]) {
    parameter.name = String(parameter.name).slice(NAME_GUARD.length)
    const part = own(PARTS, String(parameter.in))
    const style = part && own(stylesOf({ notes: schema })[part], String(parameter.name))
    if (style) Object.assign(parameter, withDefaults(part, style))
    if (isRecord(parameter.schema) && parameter.schema.deprecated === true) {
      Object.assign(parameter, { deprecated: true, schema: without(parameter.schema, 'deprecated') })
    }
  }
  if (isRecord(written.requestBody)) written.requestBody.required = schema.optionalBody !== true
  return { ...without(written, 'responses'), security: schema.security, responses, callbacks: schema.callbacks }
}
