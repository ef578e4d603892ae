import { mapDocument, type OpenApiDocument } from '../../openapi/document.js'
import type { DescribeOptions } from '../../openapi/options.js'
import { withUsedSchemas } from '../../openapi/references.js'
import type { VersionedApi } from '../../plugin/api.js'
import { isRecord, mapValues, type Schema } from '../../schema/schema.js'
import { mapChildren } from '../../schema/walk.js'
import type { Version } from '../../versions/version.js'
import { withoutVersion } from '../without-version.js'
import { headerOf, LOCK_KEY, type LockHeader } from './header.js'
import { printLines, sorted } from './json.js'
import { VALUES_KEY } from './values/recording.js'

/** One version's OpenAPI document, cut down to what clients can depend on. */
export type Contract = OpenApiDocument & { [LOCK_KEY]: LockHeader }

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/))

// These lists are the lock format. They name what is kept, so that nothing which the documents gain later gets in.
const SCHEMA = words(`
  $ref type enum const format default deprecated readOnly writeOnly discriminator
  allOf anyOf oneOf not if then else
  minimum maximum exclusiveMinimum exclusiveMaximum multipleOf
  minLength maxLength pattern contentEncoding contentMediaType
  items prefixItems unevaluatedItems contains minContains maxContains minItems maxItems uniqueItems
  properties patternProperties additionalProperties unevaluatedProperties propertyNames
  required dependentRequired dependentSchemas minProperties maxProperties`)
const MESSAGE = words('$ref in name required deprecated style explode schema content headers')
const OPERATION = words('operationId deprecated security parameters requestBody responses callbacks')
const COMPONENTS = words('schemas responses parameters requestBodies headers callbacks pathItems securitySchemes')
const SCHEME = words('type in name scheme')

export async function contractOf(api: VersionedApi, version: Version, scope: string): Promise<Contract> {
  const { buildDocument } = await import('../../openapi/build.js')
  // Servers, whose base path is cut from each path, and `publish` often depend on the environment.
  const { openapi, webhooks: declared } = api.options as DescribeOptions
  const options = { webhooks: declared, openapi: { ...openapi, servers: [] } }
  const document = await buildDocument(api, options, version.value)
  const { components, paths, security, webhooks } = withUsedSchemas(
    mapDocument(withoutVersion(document), {
      schema: contractSchema,
      message: contractMessage,
      operation: contractOperation,
      components: (node) => withDescribedResponses(pick(node, COMPONENTS)),
    }),
  )
  const securitySchemes = components.securitySchemes && mapValues(components.securitySchemes, contractScheme)
  const body = { components: { ...components, securitySchemes }, paths, security, webhooks }
  return {
    [LOCK_KEY]: headerOf(api, version, scope, document['x-api-version-prefix']),
    openapi: '3.1.0',
    info: { title: 'Locked contract', version: version.value },
    ...(sorted(body) as Pick<OpenApiDocument, 'paths' | 'components'>),
  }
}

/** Each recorded value takes one line, and so does each variant of it. */
export function printContract(contract: Contract): string {
  const isValue = ([top, , , field, ...deeper]: readonly string[]): boolean =>
    top === VALUES_KEY && field !== undefined && (field !== 'variants' || deeper.length > 0)
  return printLines(JSON.parse(JSON.stringify(contract)), isValue)
}

function pick(node: object, keys: ReadonlySet<string>): Schema {
  return Object.fromEntries(Object.entries(node).filter(([key]) => keys.has(key)))
}

function contractSchema(schema: Schema): Schema {
  const node = mapChildren(pick(schema, SCHEMA), contractSchema)
  return Array.isArray(node.required) ? { ...node, required: node.required.toSorted() } : node
}

function contractMessage(message: Schema): Schema {
  const name = message.in === 'header' ? String(message.name).toLowerCase() : message.name
  return { ...pick(message, MESSAGE), name, required: message.required || undefined }
}

function contractOperation(operation: Schema): Schema {
  const keyOf = (parameter: Schema): string => `${parameter.in} ${parameter.name ?? parameter.$ref}`
  const parameters = ((operation.parameters ?? []) as Schema[]).toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
  return {
    ...withDescribedResponses(pick(operation, OPERATION)),
    parameters: parameters.length > 0 ? parameters : undefined,
  }
}

/** OpenAPI requires a description of each response. */
function withDescribedResponses(holder: Schema): Schema {
  if (!isRecord(holder.responses)) return holder
  return { ...holder, responses: mapValues(holder.responses, (each) => ({ ...(each as Schema), description: '' })) }
}

/** A scheme's URLs differ between environments, but the place where its credential goes does not. */
function contractScheme(scheme: unknown): unknown {
  if (!isRecord(scheme)) return scheme
  return { ...pick(scheme, SCHEME), flows: scheme.flows && {}, openIdConnectUrl: scheme.openIdConnectUrl && '/' }
}
