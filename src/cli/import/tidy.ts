import { asObject, type JsonObject } from '../../diff/json.js'
import { plainType } from '../../diff/operations/content.js'
import { Source } from '../../diff/source.js'
import { type Mappers, mapDocument, mapPart, type OpenApiDocument } from '../../openapi/document.js'
import { SchemaRepair } from '../../schema/dialects/repair.js'
import { referenceOf } from '../../schema/inspect.js'
import { isRecord, mapValues, type Schema, without } from '../../schema/schema.js'
import { tidyPaths, type Warn } from './tidy-paths.js'

/**
 * A document as an app can serve it. Schemas refer to components alone, nothing else is a reference, and `header`, which
 * names the version, is no parameter. What had to be guessed or left out is a warning.
 */
export function tidy(published: JsonObject, header?: string): { document: OpenApiDocument; warnings: string[] } {
  const source = Source.ofDocument(published, 'older')
  const warnings = new Set<string>()
  const warn: Warn = (place, problem) => warnings.add(`${describePlace(place)} ${problem}.`)
  const schemas = new SchemaRepair(source, warn)
  const { schemas: named, securitySchemes } = asObject(published.components)

  const mappersAt = (base: readonly string[], trail: readonly string[]): Mappers => {
    const inline = (kind: 'message' | 'path' | 'callback', node: Schema, place: readonly string[]): Schema => {
      const ref = referenceOf(node)
      if (typeof ref !== 'string') return node
      const target = trail.includes(ref) ? undefined : source.find(ref, node)?.value
      if (isRecord(target)) return mapPart(target, kind, mappersAt([...base, ...place], [...trail, ref])) as Schema
      const what = ref.startsWith('#') ? 'nothing' : 'another file'
      warn([...base, ...place], `has a $ref to ${what}: ${JSON.stringify(ref)}. It counts as empty`)
      return {}
    }
    return {
      schema: (node, place) => schemas.repair(node, [...base, ...place]),
      message: (node, place) => tidyMessage(inline('message', node, place), source),
      path: (node, place) => inline('path', node, place),
      operation: ({ callbacks, ...node }, place) => ({
        ...node,
        callbacks: callbacks && mapValues(asObject(callbacks), (each) => inline('callback', asObject(each), place)),
      }),
    }
  }
  const mapped = mapDocument(
    {
      ...without(published, 'x-webhooks'),
      paths: asObject(published.paths),
      webhooks: published.webhooks ?? published['x-webhooks'],
      components: {
        schemas: mapValues(asObject(named), (schema) => (schema === false ? { not: {} } : asObject(schema))),
        securitySchemes: mapValues(asObject(securitySchemes), (scheme) => source.dereference(scheme)),
      },
    } as unknown as OpenApiDocument,
    mappersAt([], []),
  )
  Object.assign(mapped.components.schemas, Object.fromEntries(schemas.added))
  return { document: tidyPaths(mapped, header, warn), warnings: [...warnings] }
}

/** Head, with the security schemes of other versions too: an app declares them once for all. */
export function withSchemesOf(others: readonly OpenApiDocument[], head: OpenApiDocument): OpenApiDocument {
  const all = [...others.toReversed(), head].flatMap(({ components }) =>
    Object.entries(components.securitySchemes ?? {}),
  )
  return { ...head, components: { ...head.components, securitySchemes: Object.fromEntries(all) } }
}

/** A parameter, header, body, response or media type. */
function tidyMessage({ content, examples, links, ...message }: Schema, source: Source): Schema {
  const types = isRecord(content) && Object.entries(content).map(([type, media]) => [plainType(type), asObject(media)])
  const written = (example: unknown): unknown => {
    const ref = referenceOf(asObject(example))
    return typeof ref === 'string' ? source.find(ref, asObject(example))?.value : example
  }
  return {
    ...message,
    ...(types && { content: Object.fromEntries(types) }),
    ...(isRecord(examples) && { examples: mapValues(examples, written) }),
  }
}

/** Such as `GET /users at responses.200`, or `User at properties.name`. */
function describePlace([group, first, second, ...rest]: readonly string[]): string {
  const isOperation = group !== 'components' && second !== undefined && second !== 'parameters'
  const [owner, keys] =
    group === 'components'
      ? [second, rest]
      : isOperation
        ? [`${second.toUpperCase()} ${first}`, rest]
        : [first, second ? [second, ...rest] : []]
  return keys.length > 0 ? `${owner}, at ${keys.join('.')},` : `${owner}`
}
