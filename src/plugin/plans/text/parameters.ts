import { unescape as decodeUrl } from 'node:querystring'
import { PARAMETER_PARTS, partSchema, type Style, stylesOf, withDefaults } from '../../../history/messages/styles.js'
import type { RouteShape } from '../../../history/routes/route.js'
import { PART_KEYS } from '../../../migration/routes/request.js'
import { fieldNames, schemasUnder, typesOf } from '../../../schema/inspect.js'
import { type Lookup, own, put, type Schema } from '../../../schema/schema.js'
import type { Fields } from '../../../versions/instruction.js'
import type { ParameterPart } from '../../../versions/messages.js'
import { readBrackets } from './brackets.js'
import { type Kind, readDelimited } from './delimited.js'

/** A request, or a link. */
type Sent = { url: string; body?: unknown } & Record<'query' | 'params' | 'headers', unknown>

/**
 * Turns text in a request into the values that a schema describes, in place. What the app's own parser has read stays.
 * `reserved` are the names in a query that belong to no route.
 */
export type Reader = (sent: Sent, reserved: readonly string[]) => void

type Read = (fields: Fields, url: string, reserved: readonly string[]) => void

/** A reader for each parameter that a version lists in `styles`. */
export function parameterReaders(shape: RouteShape, lookup: Lookup): Reader[] {
  return PARAMETER_PARTS.flatMap((part) =>
    Object.entries(stylesOf(shape)[part] ?? {}).flatMap(([name, style]): Reader[] => {
      const holder = partSchema(shape, part, lookup)
      if (!fieldNames(holder, lookup).has(name)) return []
      const read = readerOf({ part, name, holder, style: withDefaults(part, style) }, lookup)
      return [(sent, reserved) => read(sent[PART_KEYS[part]] as Fields, sent.url, reserved)]
    }),
  )
}

interface Parameter {
  part: ParameterPart
  name: string
  holder: Schema
  style: Style
}

function readerOf({ part, name, holder, style }: Parameter, lookup: Lookup): Read {
  const schemas = schemasUnder([holder], name, lookup)
  if (style.style === 'deepObject') {
    const named = new Map([[name, schemas]])
    return (fields) => readBrackets(fields, named, lookup)
  }
  const types = schemas.flatMap((schema) => typesOf(schema, lookup))
  const kind: Kind = types.includes('array') ? 'array' : types.includes('object') ? 'object' : 'scalar'
  if (part === 'querystring' && style.explode) {
    const taken = fieldNames(holder, lookup)
    const inner = schemas.flatMap((schema) => [...fieldNames(schema, lookup)])
    if (kind === 'object')
      return gathering(name, (key) => !taken.has(key) && (inner.length === 0 || inner.includes(key)))
    return (fields) => {
      if (kind === 'array' && !types.includes('string') && typeof own(fields, name) === 'string')
        put(fields, name, [fields[name]])
    }
  }
  const key = part === 'headers' ? name.toLowerCase() : name
  const read = (value: unknown, url: string): unknown => {
    if (typeof value !== 'string' || (kind === 'scalar' && part !== 'params')) return value
    if (part === 'headers') return readDelimited(value, name, kind, style, (piece) => piece.trim())
    const sent = asSent(value, url, part)
    return readDelimited(sent ?? value, name, kind, style, sent === undefined ? String : decodeUrl)
  }
  return (fields, url) => {
    const value = own(fields, key)
    if (value !== undefined)
      put(fields, key, Array.isArray(value) ? value.flatMap((each) => read(each, url)) : read(value, url))
  }
}

/** An exploded object has no name in the query: its fields stand among the other parameters. */
function gathering(name: string, isInside: (key: string) => boolean): Read {
  return (fields, _url, reserved) => {
    const entries = Object.entries(fields).filter(([key]) => isInside(key) && !reserved.includes(key))
    if (entries.length === 0 || Object.hasOwn(fields, name)) return
    for (const [key] of entries) Reflect.deleteProperty(fields, key)
    put(fields, name, Object.fromEntries(entries))
  }
}

/**
 * A value as the URL has it, if there an escaped delimiter stands beside a plain one, and so belongs to an item. Many
 * clients escape them all.
 */
function asSent(value: string, url: string, part: ParameterPart): string | undefined {
  if (!/%(?:2C|2E|3B)/i.test(url)) return undefined
  const [path = '', query = ''] = url.split(/\?(.*)/s)
  const texts =
    part === 'params'
      ? path.split('/')
      : query.split('&').map((pair) => pair.replace(/^[^=]*=/, '').replaceAll('+', ' '))
  const plain = part === 'params' ? /[,.;]/ : /,/
  return texts.find((text) => plain.test(text) && decodeUrl(text) === value)
}
