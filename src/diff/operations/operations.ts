import { ShapeReader } from '../../schema/model/shape-reader.js'
import { isRecord } from '../../schema/schema.js'
import { asArray, asObject, type JsonObject, sortedUnion } from '../json.js'
import type { Source } from '../source.js'

/** Schemas by media type. `undefined` stands for a media type that has none. */
export type Content = Map<string, unknown>

export interface Response {
  description?: string
  content: Content
  headers: Parameters
}

/** The parameters of one location, as the object schema that a Fastify route would have. */
export interface Parameters {
  type: 'object'
  properties: JsonObject
  required: string[]
}

export const LOCATIONS = { path: 'params', query: 'querystring', header: 'headers', cookie: 'cookies' } as const
export type ParameterPart = (typeof LOCATIONS)[keyof typeof LOCATIONS]

export interface Operation {
  method: string
  /** For a webhook or a callback, its name. */
  path: string
  label: string
  /** A webhook or a callback: the API sends the request, and the client answers. */
  outgoing: boolean
  operationId?: string
  deprecated: boolean
  security: JsonObject[]
  parameters: Record<ParameterPart, Parameters>
  /** How each list or object parameter is written, by location and name. */
  styles: Map<string, string>
  body: Content
  bodyRequired: boolean
  responses: Map<string, Response>
}

const VERSION_MARK = 'x-api-version'
const METHODS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options', 'trace', 'query']

/** Every operation of a document, in an order that the document's own does not affect. */
export function readOperations(source: Source, versionPrefix = ''): Operation[] {
  const document = asObject(source.root)
  const operations: Operation[] = []
  const readItems = (items: JsonObject, kind: 'path' | 'webhook' | 'callback', prefix = ''): void => {
    for (const path of sortedUnion(Object.keys(items)).filter((key) => !key.startsWith('x-'))) {
      const item = source.dereference(items[path])
      for (const [method, operation] of methodsOf(item)) {
        if (!isRecord(operation)) continue
        const address = {
          method: method.toUpperCase(),
          path: prefix + withoutPrefix(path, versionPrefix),
          outgoing: kind !== 'path',
        }
        const label = `${address.outgoing ? `${kind} ` : ''}${address.method} ${address.path}`
        operations.push({ ...address, label, ...readOperation(source, item, operation, address.outgoing) })
        if (kind !== 'path') continue
        const callbacks = asObject(operation.callbacks)
        for (const name of sortedUnion(Object.keys(callbacks))) {
          readItems(source.dereference(callbacks[name]), 'callback', `${name} of ${label} at `)
        }
      }
    }
  }
  readItems(asObject(document.paths), 'path')
  readItems(asObject(document.webhooks ?? document['x-webhooks']), 'webhook')
  return operations
}

/** OpenAPI 3.2 has a field for the methods that have none of their own, and earlier releases an extension. */
function methodsOf(item: JsonObject): [method: string, operation: unknown][] {
  const others = { ...asObject(item['x-oai-additionalOperations']), ...asObject(item.additionalOperations) }
  return [
    ...METHODS.map((method): [string, unknown] => [method, item[method]]),
    ...sortedUnion(Object.keys(others)).map((method): [string, unknown] => [method, others[method]]),
  ]
}

function withoutPrefix(path: string, prefix: string): string {
  return prefix !== '' && `${path}/`.startsWith(`${prefix}/`) ? path.slice(prefix.length) || '/' : path
}

function readOperation(
  source: Source,
  item: JsonObject,
  operation: JsonObject,
  outgoing: boolean,
): Omit<Operation, 'method' | 'path' | 'label' | 'outgoing'> {
  const declared = [...asArray(item.parameters), ...asArray(operation.parameters)].map((one) => source.dereference(one))
  const parameters = {} as Operation['parameters']
  const styles = new Map<string, string>()
  for (const [location, part] of Object.entries(LOCATIONS)) {
    const here = declared.filter((parameter) => parameter.in === location)
    parameters[part] = toParameters(here, location)
    for (const parameter of here) {
      const style = styleOf(source, parameter, location)
      if (style) styles.set(`${location} parameter ${JSON.stringify(parameter.name)}`, style)
    }
  }
  const body = source.dereference(operation.requestBody)
  const responses = new Map<string, Response>()
  for (const [status, value] of Object.entries(asObject(operation.responses))) {
    if (!status.startsWith('x-')) responses.set(status.toLowerCase(), readResponse(source, source.dereference(value)))
  }
  return {
    operationId: typeof operation.operationId === 'string' ? operation.operationId : undefined,
    deprecated: operation.deprecated === true,
    security: asArray(operation.security ?? (outgoing ? [] : asObject(source.root).security)).map(asObject),
    parameters,
    styles,
    body: readContent(body),
    bodyRequired: body.required === true,
    responses,
  }
}

function readResponse(source: Source, response: JsonObject): Response {
  const headers = Object.entries(asObject(response.headers)).map(([name, one]) => ({
    ...source.dereference(one),
    name,
  }))
  return {
    description: typeof response.description === 'string' ? response.description : undefined,
    content: readContent(response),
    headers: toParameters(headers, 'header'),
  }
}

function readContent(holder: JsonObject): Content {
  // A media type that names the version is spelled otherwise in each, and repeats the schema of another.
  const types = Object.entries(asObject(holder.content)).filter(([, media]) => asObject(media)[VERSION_MARK] !== true)
  return new Map(types.map(([type, media]) => [type.toLowerCase(), asObject(media).schema]))
}

function toParameters(declared: JsonObject[], location: string): Parameters {
  const nameOf = ({ name }: JsonObject): string => (location === 'header' ? String(name).toLowerCase() : String(name))
  // An operation's own parameter replaces that of its path.
  const byName = [...new Map(declared.map((parameter) => [nameOf(parameter), parameter]))]
  return {
    type: 'object',
    properties: Object.fromEntries(byName.map(([name, parameter]) => [name, schemaOf(parameter)])),
    required: byName
      .filter(([, parameter]) => location === 'path' || parameter.required === true)
      .map(([name]) => name),
  }
}

function schemaOf(parameter: JsonObject): unknown {
  // The parameter that names the version has another value in each, which is no difference between their contracts.
  if (parameter[VERSION_MARK] === true) return {}
  const schema = parameter.schema ?? [...readContent(parameter).values()][0] ?? {}
  if (!isRecord(schema)) return schema
  const { description, deprecated } = parameter
  return { ...(description !== undefined && { description }), ...schema, ...(deprecated === true && { deprecated }) }
}

function styleOf(source: Source, parameter: JsonObject, location: string): string | undefined {
  const reader = new ShapeReader(source)
  const { types = [] } = reader.expand(reader.read(parameter.schema))
  if (!types.includes('array') && !types.includes('object')) return undefined
  const style = parameter.style ?? (location === 'query' || location === 'cookie' ? 'form' : 'simple')
  return (parameter.explode ?? style === 'form') ? `exploded ${style}` : String(style)
}
