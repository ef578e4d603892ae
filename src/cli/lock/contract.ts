import { mapDocument, type OpenApiDocument } from '../../openapi/document.js'
import { isRecord, mapValues, type Schema, without } from '../../schema/schema.js'
import { mapChildren } from '../../schema/walk.js'
import type { Version } from '../../versions/version.js'

/** The format of the files that this release writes. It reads every format up to this one. */
export const LOCK_FORMAT = 1
export const LOCK_KEY = 'x-api-versions-lock'

/** What a lock file says about itself. */
export interface LockHeader {
  format: number
  /** The prefix of the bundle's scope, unless that is the root. */
  scope?: string
  version: string
  aliases?: string[]
  sunset?: string
}

/** One version's OpenAPI document, cut down to what clients can depend on. */
export type Contract = OpenApiDocument & { [LOCK_KEY]: LockHeader }

const SAMPLES = ['example', 'examples']

/**
 * Servers and examples go, since they often come from the environment or the clock, and so does the prose of
 * operations. Descriptions of fields stay: a draft restores them, and they tell which field was renamed to which.
 */
export function contractOf(document: OpenApiDocument, version: Version, scope: string): Contract {
  const header: LockHeader = { format: LOCK_FORMAT, ...(scope !== '' && { scope }), version: version.value }
  if (version.aliases.length > 0) header.aliases = version.aliases.toSorted()
  if (version.sunset !== undefined) header.sunset = version.sunset
  const mapped = mapDocument(document, {
    schema: contractSchema,
    message: (node) => without(node, ...SAMPLES),
    path: (node) => without(node, 'summary', 'description', 'servers'),
    operation: (node) =>
      withSortedParameters(without(node, 'summary', 'description', 'tags', 'externalDocs', 'servers')),
  })
  const { openapi, paths, webhooks, security, components, 'x-api-version-prefix': prefix } = mapped
  const { securitySchemes, examples: _, ...others } = components
  // A scheme's URLs differ between environments, but the place where its credential goes does not.
  const schemes = securitySchemes && mapValues(securitySchemes, contractScheme)
  const body = { components: { ...others, securitySchemes: schemes }, paths, security, webhooks }
  return {
    [LOCK_KEY]: header,
    ...(prefix !== undefined && { 'x-api-version-prefix': prefix }),
    openapi,
    info: { title: 'Locked contract', version: version.value },
    ...(canonical(body) as Pick<OpenApiDocument, 'paths' | 'components'>),
  }
}

export function printContract(contract: Contract): string {
  return `${JSON.stringify(contract, null, 2)}\n`
}

function contractSchema(schema: Schema): Schema {
  const node = mapChildren(without(schema, ...SAMPLES), contractSchema)
  return Array.isArray(node.required) ? { ...node, required: node.required.toSorted() } : node
}

function contractScheme(scheme: unknown): unknown {
  if (!isRecord(scheme)) return scheme
  const { type, in: location, name, scheme: http, flows, openIdConnectUrl } = scheme
  return { type, in: location, name, scheme: http, flows: flows && {}, openIdConnectUrl: openIdConnectUrl && '/' }
}

function withSortedParameters(operation: Schema): Schema {
  if (!Array.isArray(operation.parameters)) return operation
  const keyOf = (parameter: Schema): string => `${parameter.in} ${parameter.name ?? parameter.$ref}`
  return { ...operation, parameters: operation.parameters.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1)) }
}

/** Keys in the order of their code units, which no locale affects, and descriptions with LF wherever they were read. */
function canonical(value: unknown, key?: string): unknown {
  if (typeof value === 'string') return key === 'description' ? value.replace(/\r\n?/g, '\n') : value
  if (Array.isArray(value)) return value.map((item) => canonical(item))
  if (!isRecord(value)) return value
  const names = Object.keys(value).filter((name) => value[name] !== undefined)
  return Object.fromEntries(names.sort().map((name) => [name, canonical(value[name], name)]))
}
