import { asArray, asObject, type JsonObject } from '../../diff/json.js'
import { methodsOf } from '../../diff/operations/operations.js'
import { LOCATIONS, namesInPath, PATH_PARAMETER } from '../../diff/operations/parameters.js'
import { isStyle } from '../../history/messages/styles.js'
import { parameterName, routePath, routingKey } from '../../history/routes/paths.js'
import type { OpenApiDocument } from '../../openapi/document.js'
import { operationsOf, withOperation } from '../../openapi/path-item.js'
import { isRecord, own, put, without } from '../../schema/schema.js'

export type Warn = (place: readonly string[], problem: string) => void

type WarnHere = (problem: string) => void

const STATUS = /^([1-5](\d\d|xx)|default)$/i

/** A document whose operations can each be a route, with all of its parameters. */
export function tidyPaths(document: OpenApiDocument, header: string | undefined, warn: Warn): OpenApiDocument {
  const paths: OpenApiDocument['paths'] = {}
  const addresses = new Map<string, string>()
  const ids = new Set<unknown>()
  for (const [written, item] of Object.entries(document.paths)) {
    if (written.startsWith('x-')) continue
    const path = written
      .replace(/^(?!\/)/, '/')
      .replace(PATH_PARAMETER, (text, name) => (name === '*' ? text : `{${parameterName(name)}}`))
    if (path !== written) warn(['paths', written], `cannot be the path of a route. It became ${path}`)
    for (const [method, operation] of methodsOf(asObject(item))) {
      const here: WarnHere = (problem) => warn(['paths', written, method], problem)
      const address = `${method} ${routingKey(routePath(path))}`
      if (!isRecord(operation)) continue
      if (addresses.has(address)) {
        here(`has the same address as ${addresses.get(address)}. It was left out`)
        continue
      }
      addresses.set(address, written)
      const declared = [item.parameters, operation.parameters].flatMap(asArray).map(asObject)
      const tidied = {
        ...operation,
        operationId: distinctId(operation.operationId, ids, here),
        parameters: tidyParameters(declared, written, header, here),
        responses: tidyResponses(asObject(operation.responses), here),
      }
      put(paths, path, withOperation(own(paths, path), method, tidied))
    }
  }
  return withSchemesDeclared({ ...document, paths }, warn)
}

function distinctId(wanted: unknown, taken: Set<unknown>, warn: WarnHere): string | undefined {
  if (typeof wanted !== 'string') return undefined
  let id = wanted
  for (let number = 2; taken.has(id); number++) id = `${wanted}_${number}`
  if (id !== wanted) warn(`repeats the operationId ${JSON.stringify(wanted)}. It became ${JSON.stringify(id)}`)
  taken.add(id)
  return id
}

function tidyParameters(
  declared: JsonObject[],
  path: string,
  header: string | undefined,
  warn: WarnHere,
): JsonObject[] {
  const inPath = namesInPath(path)
  const kept = declared.flatMap<JsonObject>((parameter) => {
    const { name, in: location, style } = parameter
    const part = own<string>(LOCATIONS, String(location))
    const quoted = JSON.stringify(name)
    if (Object.keys(parameter).length === 0) return []
    if (location === 'header' && String(name).toLowerCase() === header?.toLowerCase()) return []
    if (name === undefined || !part || (location === 'path' && !inPath.includes(String(name)))) {
      warn(`has no place for its ${location} parameter ${quoted}. It was left out`)
      return []
    }
    const named = {
      ...parameter,
      name: location === 'path' && name !== '*' ? parameterName(String(name)) : String(name),
    }
    if (style === undefined || part === 'cookies' || isStyle(part, style)) return named
    warn(
      `has the style ${JSON.stringify(style)} for ${quoted}, which no ${location} parameter can have. It was left out`,
    )
    return without(named, 'style')
  })
  const missing = inPath.filter((name) => !declared.some((each) => each.in === 'path' && each.name === name))
  for (const name of missing) warn(`does not declare its path parameter ${JSON.stringify(name)}. It is any text`)
  return [
    ...kept,
    ...missing.map((name) => ({ name: parameterName(name), in: 'path', required: true, schema: { type: 'string' } })),
  ]
}

function tidyResponses(responses: JsonObject, warn: WarnHere): JsonObject {
  const unknown = Object.keys(responses).filter((status) => !STATUS.test(status))
  for (const status of unknown.filter((each) => !each.startsWith('x-')))
    warn(`has a response for ${JSON.stringify(status)}, which is no status. It was left out`)
  return without(responses, ...unknown)
}

function withSchemesDeclared(document: OpenApiDocument, warn: Warn): OpenApiDocument {
  const securitySchemes = { ...document.components.securitySchemes }
  for (const [path, item] of Object.entries(document.paths)) {
    for (const [method, { security = document.security }] of operationsOf(item)) {
      for (const name of asArray(security).flatMap((each) => Object.keys(asObject(each)))) {
        if (own(securitySchemes, name)) continue
        warn(
          ['paths', path, method],
          `uses the security scheme ${JSON.stringify(name)}, which nothing declares. It counts as an Authorization header`,
        )
        put(securitySchemes, name, { type: 'apiKey', in: 'header', name: 'Authorization' })
      }
    }
  }
  return { ...document, components: { ...document.components, securitySchemes } }
}
