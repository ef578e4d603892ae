import { isRecord, type JsonSchema, mapValues, type Schema } from '../schema/schema.js'
import { METHODS, OTHER_METHODS } from './path-item.js'

/** An OpenAPI document, as plain JSON. */
export interface OpenApiDocument {
  openapi: string
  info: { title: string; version: string; [field: string]: unknown }
  paths: Record<string, Record<string, Record<string, unknown>>>
  components: { schemas: Record<string, JsonSchema>; [group: string]: Record<string, unknown> }
  webhooks?: OpenApiDocument['paths']
  tags?: { name: string; [field: string]: unknown }[]
  [field: string]: unknown
}

/** Stands for every version, where each has paths of its own. */
export const ALL = 'all'

type Kind = 'document' | 'components' | 'callback' | 'path' | 'operation' | 'link' | 'message' | 'schema'
type Fields = Readonly<Record<string, readonly [kind: Kind, many?: 'each']>>

/**
 * Where each kind of object holds others. Looking for keys named `schema` would also find those in examples.
 * A `message` is a parameter, header, body, response, media type or encoding: their fields never clash.
 */
const GRAMMAR: Partial<Record<Kind, Fields>> = {
  document: { paths: ['path', 'each'], webhooks: ['path', 'each'], components: ['components'] },
  components: {
    schemas: ['schema', 'each'],
    responses: ['message', 'each'],
    parameters: ['message', 'each'],
    requestBodies: ['message', 'each'],
    headers: ['message', 'each'],
    callbacks: ['callback', 'each'],
    pathItems: ['path', 'each'],
  },
  path: {
    parameters: ['message', 'each'],
    ...Object.fromEntries(METHODS.map((method) => [method, ['operation']])),
    [OTHER_METHODS]: ['operation', 'each'],
  },
  operation: {
    parameters: ['message', 'each'],
    requestBody: ['message'],
    responses: ['message', 'each'],
    callbacks: ['callback', 'each'],
  },
  message: {
    schema: ['schema'],
    content: ['message', 'each'],
    headers: ['message', 'each'],
    encoding: ['message', 'each'],
    links: ['link', 'each'],
  },
}

/** `place` has the keys that lead to the node. */
export type Mappers = Partial<Record<Kind, (node: Schema, place: readonly string[]) => Schema>>

/** A copy of `document` with the objects of some kinds replaced. Schemas are handed over whole. */
export function mapDocument(document: OpenApiDocument, mappers: Mappers): OpenApiDocument {
  return mapPart(document, 'document', mappers) as OpenApiDocument
}

/** The same for one object of a document. */
export function mapPart(part: unknown, partKind: Kind, mappers: Mappers): unknown {
  const each = (group: unknown, kind: Kind, place: string[]): unknown => {
    if (Array.isArray(group)) return group.map((node, index) => visit(node, kind, [...place, String(index)]))
    return isRecord(group) ? mapValues(group, (node, key) => visit(node, kind, [...place, key])) : group
  }
  const visit = (node: unknown, kind: Kind, place: string[]): unknown => {
    if (!isRecord(node)) return node
    if (kind === 'callback') return each(node, 'path', place)
    const copy = { ...node }
    for (const [field, [inner, many]] of Object.entries(GRAMMAR[kind] ?? {})) {
      if (copy[field] !== undefined) copy[field] = (many ? each : visit)(copy[field], inner, [...place, field])
    }
    return mappers[kind]?.(copy, place) ?? copy
  }
  return visit(part, partKind, [])
}
