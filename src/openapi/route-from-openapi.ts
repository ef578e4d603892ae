import type { FastifySchema } from 'fastify'
import { cached } from '../cached.js'
import { asArray, asObject, type JsonObject } from '../diff/json.js'
import { methodsOf } from '../diff/operations/operations.js'
import { LOCATIONS } from '../diff/operations/parameters.js'
import { Source } from '../diff/source.js'
import { SetupError } from '../errors.js'
import { withDefaults } from '../history/messages/styles.js'
import { parameterName, routePath } from '../history/routes/paths.js'
import { ShapeReader } from '../schema/model/shape-reader.js'
import { isRecord, mapValues, own, sameJson } from '../schema/schema.js'
import type { ParameterPart, ParameterStyle, Styles } from '../versions/messages.js'

const NOTES = ['operationId', 'summary', 'description', 'tags', 'deprecated', 'security', 'externalDocs', 'servers']

const sources = new WeakMap<object, Source>()

/**
 * The `method`, `url` and `schema` of the route for one operation of an OpenAPI 3 document. References to schemas stay as they
 * are, so the bundle's `schemas` must hold the document's.
 *
 * @example
 * const operationResolver = (id, method, path) => ({ ...routeFromOpenApi(document, method, path), handler })
 */
export function routeFromOpenApi(
  document: object,
  method: string,
  path: string,
): { method: string; url: string; schema: FastifySchema } {
  const source = cached(sources, document, () => Source.ofDocument(document, 'newer'))
  const item = source.dereference(own(asObject((document as JsonObject).paths), path))
  const [, operation] =
    methodsOf(item).findLast(([name, each]) => each && name.toLowerCase() === method.toLowerCase()) ?? []
  if (!isRecord(operation)) throw new SetupError(`The document has no operation ${method.toUpperCase()} ${path}.`)
  const parameters = [...asArray(item.parameters), ...asArray(operation.parameters)].map((each) =>
    source.dereference(each),
  )
  const body = source.dereference(operation.requestBody)
  const responses = Object.entries(asObject(operation.responses)).filter(([status]) => !status.startsWith('x-'))
  const schema = {
    ...Object.fromEntries(Object.entries(operation).filter(([key]) => NOTES.includes(key) || key.startsWith('x-'))),
    ...partsOf(parameters, path, source),
    ...(hasContent(body) && { body: { content: contentOf(body) }, optionalBody: body.required !== true }),
    response: Object.fromEntries(responses.map(([status, each]) => [status.toLowerCase(), responseOf(each, source)])),
  }
  return { method: method.toUpperCase(), url: routePath(path), schema }
}

function partsOf(parameters: readonly JsonObject[], path: string, source: Source): JsonObject {
  const parts: JsonObject = {}
  const styles: Styles = {}
  for (const [location, part] of Object.entries(LOCATIONS)) {
    const nameOf = (name: string): string =>
      part === 'headers' ? name.toLowerCase() : part === 'params' ? parameterName(name) : name
    const here = parameters.filter(
      (each) => each.in === location && (part !== 'params' || path.includes(`{${each.name}}`)),
    )
    // An operation's own parameter replaces that of its path.
    const byName = Object.fromEntries(here.map((each) => [nameOf(String(each.name)), each]))
    if (here.length === 0) continue
    const required = Object.keys(byName).filter((name) => byName[name]?.required === true)
    parts[part] = { type: 'object', properties: mapValues(byName, schemaOf), required }
    if (part === 'cookies') continue
    const styled = Object.entries(byName).filter(([, each]) => needsStyle(each, part, source))
    if (styled.length > 0)
      styles[part] = Object.fromEntries(styled.map(([name, each]) => [name, withDefaults(part, each)]))
  }
  return Object.keys(styles).length > 0 ? { ...parts, styles } : parts
}

/** Fastify by itself reads only plain values, and lists in a query that repeat their name. */
function needsStyle(parameter: JsonObject, part: ParameterPart, source: Source): boolean {
  const reader = new ShapeReader(source)
  const { types = [] } = reader.expand(reader.read(parameter.schema))
  const isUsual = sameJson(withDefaults(part, parameter as ParameterStyle), withDefaults(part))
  return !isUsual || types.includes('object') || (types.includes('array') && part !== 'querystring')
}

/** Of a parameter or a response header. */
function schemaOf({ schema, content, description, deprecated }: JsonObject): JsonObject {
  const [[type, media] = []] = Object.entries(asObject(content))
  return {
    ...asObject(schema ?? asObject(media).schema),
    ...(type !== undefined && { 'x-consume': type }),
    ...(description !== undefined && { description }),
    ...(deprecated === true && { deprecated }),
  }
}

function hasContent({ content }: JsonObject): boolean {
  return Object.keys(asObject(content)).length > 0
}

function contentOf({ content }: JsonObject): JsonObject {
  return mapValues(asObject(content), (media) => ({ schema: asObject(media).schema ?? {} }))
}

/** As `@fastify/swagger` reads it: a `null` type is an empty body. */
function responseOf(declared: unknown, source: Source): JsonObject {
  const response = source.dereference(declared)
  const headers = mapValues(asObject(response.headers), (each) => schemaOf(source.dereference(each)))
  return {
    ...(hasContent(response) ? { content: contentOf(response) } : { type: 'null' }),
    ...(typeof response.description === 'string' && { description: response.description }),
    ...(Object.keys(headers).length > 0 && { headers }),
  }
}
