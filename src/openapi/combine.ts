import { createHash } from 'node:crypto'
import { cached } from '../cached.js'
import { mapValues, own, put, type Schema, without } from '../schema/schema.js'
import { reachable } from '../schema/walk.js'
import { ALL, mapDocument, type OpenApiDocument } from './document.js'
import { referencesOf, renameReferences, withUsedSchemas } from './references.js'

/**
 * One document for versions whose paths differ, given newest first. A schema keeps its name in the newest version
 * that has it, and in those where it is the same. Each other shape is named after the newest version that has it.
 */
export function combineDocuments(documents: readonly OpenApiDocument[], keep: readonly string[]): OpenApiDocument {
  const [newest] = documents as [OpenApiDocument]
  const names = new Map<string, string>()
  const taken = new Set<string>()
  const paths: OpenApiDocument['paths'] = {}
  const webhooks: OpenApiDocument['paths'] = {}
  const schemas: Record<string, Schema> = {}
  const tags = new Map(documents.flatMap((document) => document.tags ?? []).map((tag) => [tag.name, tag]))
  const everyName = new Set(documents.flatMap((document) => Object.keys(document.components.schemas)))

  for (const document of documents) {
    const { version } = document.info
    const suffix = `_${version.replace(/\W/g, '_')}`
    const fingerprints = fingerprintsOf(document.components.schemas)
    const rename = (name: string): string =>
      cached(names, `${name} ${own(fingerprints, name)}`, () => {
        let free = name
        while (taken.has(free) || (free !== name && everyName.has(free))) free += suffix
        taken.add(free)
        return free
      })
    const withOwnId = (node: Schema): Schema =>
      typeof node.operationId === 'string' ? { ...node, operationId: node.operationId + suffix } : node
    const renamed = mapDocument(document, {
      schema: (schema) => renameReferences(schema, rename),
      operation: withOwnId,
      link: withOwnId,
    })
    // A path without the version in it is in every document, and the newest one speaks for it.
    for (const [path, item] of Object.entries(renamed.paths)) paths[path] ??= item
    for (const [name, item] of Object.entries(renamed.webhooks ?? {})) webhooks[`${name} (${version})`] = item
    for (const [name, schema] of Object.entries(renamed.components.schemas)) put(schemas, rename(name), schema)
  }

  const combined: OpenApiDocument = {
    ...without(newest, 'x-api-version-prefix'),
    info: { ...without(newest.info, 'x-deprecated', 'x-sunset'), version: ALL },
    ...(tags.size > 0 && { tags: [...tags.values()] }),
    paths,
    ...(Object.keys(webhooks).length > 0 && { webhooks }),
    components: { ...newest.components, schemas },
  }
  return withUsedSchemas(combined, keep)
}

/** Two schemas with the same text still differ when something that they point at does. */
function fingerprintsOf(schemas: Record<string, Schema>): Record<string, string> {
  const hash = (text: string): string => createHash('sha256').update(text).digest('base64')
  const hashes = mapValues(schemas, (schema, name) => hash(JSON.stringify([name, schema])))
  const references = mapValues(schemas, referencesOf)
  return mapValues(schemas, (_, name) => {
    const reached = reachable([name], (each) => own(references, each) ?? [])
    return hash([...reached].map((each) => own(hashes, each)).join())
  })
}
