import { isRecord } from '../../schema/schema.js'
import { asArray, asObject, type JsonObject, sortedUnion } from '../json.js'
import type { Source } from '../source.js'
import { type Content, readContent } from './content.js'
import {
  LOCATIONS,
  nameOf,
  type ParameterPart,
  type ParameterStyle,
  type Parameters,
  styleOf,
  toParameters,
  withoutCredentials,
  withPathParameters,
} from './parameters.js'

export interface Response {
  description?: string
  content: Content
  headers: Parameters
}

export interface Operation {
  method: string
  /** For a webhook or a callback, its name. */
  path: string
  label: string
  /** A webhook or a callback: the API sends the request, and the client answers. */
  outgoing: boolean
  operationId?: string
  /** Its summary, description and tags. */
  prose: JsonObject
  deprecated: boolean
  security: JsonObject[]
  parameters: Record<ParameterPart, Parameters>
  /** How each parameter is written, by part and name. */
  styles: Record<ParameterPart, Map<string, ParameterStyle>>
  body: Content
  bodyRequired: boolean
  responses: Map<string, Response>
}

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
        operations.push({ ...address, label, ...readOperation(source, item, operation, address) })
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
export function methodsOf(item: JsonObject): [method: string, operation: unknown][] {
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
  { path, outgoing }: Pick<Operation, 'path' | 'outgoing'>,
): Omit<Operation, 'method' | 'path' | 'label' | 'outgoing'> {
  const declared = [...asArray(item.parameters), ...asArray(operation.parameters)].map((one) => source.dereference(one))
  const security = asArray(operation.security ?? (outgoing ? [] : asObject(source.root).security)).map(asObject)
  const meant = outgoing ? declared : withoutCredentials(withPathParameters(declared, path), security, source)
  const parameters = {} as Operation['parameters']
  const styles = {} as Operation['styles']
  for (const [location, part] of Object.entries(LOCATIONS)) {
    const here = meant.filter((parameter) => parameter.in === location)
    parameters[part] = toParameters(here, location)
    styles[part] = new Map(here.map((parameter) => [nameOf(parameter, location), styleOf(source, parameter, part)]))
  }
  const body = source.dereference(operation.requestBody)
  const responses = new Map<string, Response>()
  for (const [status, value] of Object.entries(asObject(operation.responses))) {
    if (!status.startsWith('x-'))
      responses.set(status.toLowerCase(), readResponse(source, source.dereference(value), status))
  }
  return {
    operationId: typeof operation.operationId === 'string' ? operation.operationId : undefined,
    deprecated: operation.deprecated === true,
    prose: { summary: operation.summary, description: operation.description, tags: operation.tags },
    security,
    parameters,
    styles,
    body: readContent(body),
    bodyRequired: body.required === true,
    responses,
  }
}

function readResponse(source: Source, response: JsonObject, status: string): Response {
  const headers = Object.entries(asObject(response.headers)).map(([name, one]) => ({
    ...source.dereference(one),
    name,
  }))
  return {
    description: typeof response.description === 'string' ? response.description : undefined,
    // HTTP gives these two no body, whatever a document says.
    content: status === '204' || status === '304' ? new Map() : readContent(response),
    headers: toParameters(headers, 'header'),
  }
}
