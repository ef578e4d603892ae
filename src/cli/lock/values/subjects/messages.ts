import type { EndpointConverter } from '../../../../history/edit/route-editor.js'
import type { Direction } from '../../../../history/steps/steps.js'
import type { RouteMigration } from '../../../../migration/routes/route-migration.js'
import { fieldNames, intersectionOf } from '../../../../schema/inspect.js'
import { isPlain, type Schema } from '../../../../schema/schema.js'
import type { Fields } from '../../../../versions/instruction.js'
import { namesReadFrom } from '../inputs/hints.js'
import type { Way } from '../recording.js'
import type { Span } from './subject.js'

export function convertersOf(span: Span, migration: RouteMigration, direction: Direction): EndpointConverter[] {
  return span.records.flatMap(({ change: { index } }) => {
    const fill = direction === 'up' && migration.bodyFill(index)
    return [...migration.converters(index, direction), ...(fill ? [fill] : [])]
  })
}

/**
 * The schema of a request or a response as one object. Converters often read what no schema declares, such as a header,
 * so those names are added as text.
 */
export function messageSchema(
  span: Span,
  way: Way,
  parts: Readonly<Record<string, Schema | undefined>>,
  converters: readonly EndpointConverter[],
  optional: readonly string[] = [],
): Schema {
  const { lookup } = span.api.migrations().view(span.start(way))
  const properties: Record<string, Schema> = {}
  for (const [part, node] of Object.entries(parts)) {
    const declared = [...fieldNames(node ?? {}, lookup)].map((name) => name.toLowerCase())
    const read = node && part !== 'headers' ? [] : converters.flatMap(({ convert }) => namesReadFrom(part, convert))
    const others = read.filter((name) => !declared.includes(name)).map((name) => [name, { type: 'string' }])
    const added = { type: 'object', properties: Object.fromEntries(others) }
    if (others.length > 0) properties[part] = node ? intersectionOf(node, added) : added
    else if (node) properties[part] = node
  }
  const required = Object.keys(properties).filter((part) => !optional.includes(part))
  return span.schemaOf({ type: 'object', properties, required }, way)
}

export function withoutEmptyParts(message: object): Fields {
  const isEmpty = (part: string, value: unknown): boolean =>
    part !== 'body' && isPlain(value) && Object.values(value).every((field) => field === undefined)
  return Object.fromEntries(Object.entries(message).filter(([part, value]) => !isEmpty(part, value)))
}
