import { STATUS_CODES } from 'node:http'
import { FORM_TYPE, isJson, JSON_TYPE } from '../../history/messages/media.js'
import type { Style } from '../../history/messages/styles.js'
import { isRecord, own, sameJson } from '../../schema/schema.js'
import type { Fields } from '../../versions/instruction.js'
import { withBraces } from '../braces.js'
import { compareJson } from './compare-json.js'
import { compareText, type Line, type Side } from './example.js'

/** What the first line of a request is made of. */
export interface Target {
  method: string
  path: string
  params: Fields
  query: Fields
  styleOf(name: string): Style
}

/** What follows the first line of a request or a response. */
export interface Content {
  headers: Fields
  /** The media type of the body, or `''` for any. */
  type: string
  body: unknown
}

const BRACKETS: Style = { style: 'deepObject', explode: true }
const SEPARATORS: Readonly<Record<string, string>> = { spaceDelimited: '%20', pipeDelimited: '|' }

const textOf = (value: unknown): string => (typeof value === 'object' ? JSON.stringify(value) : String(value))
const encoded = (value: unknown): string => textOf(value).replace(/[\s&#%+]/g, encodeURIComponent)

/** The request lines of two sides, with the query parameters that differ. A path's parameters show only if they do. */
export function compareTargets(before: Target, after: Target): Line[] {
  const valuesOf = ({ params }: Target): string[] => Object.values(params).map(textOf).sort()
  const showsValues = !sameJson(valuesOf(before), valuesOf(after))
  const queryOf = ({ query, styleOf }: Target): string[] =>
    Object.entries(query).map(([name, value]) => pairsOf(name, value, styleOf(name)).join('&'))
  const write = (side: Target, other: Target): string => {
    const filled = (text: string, name: string): string =>
      showsValues && own(side.params, name) !== undefined ? encoded(side.params[name]) : text
    const search = queryOf(side)
      .filter((pairs) => !queryOf(other).includes(pairs))
      .join('&')
    return withBraces(`${side.method} ${side.path}`).replace(/\{(\w+)\}/g, filled) + (search && `?${search}`)
  }
  return compareText(write(before, after), write(after, before))
}

function pairsOf(name: string, value: unknown, { style, explode }: Style): string[] {
  if (!Array.isArray(value) && !isRecord(value)) return [`${name}=${encoded(value)}`]
  if (!explode && style !== 'deepObject') {
    const items = Array.isArray(value) ? value : Object.entries(value).flat()
    return [`${name}=${items.map(encoded).join(own(SEPARATORS, style) ?? ',')}`]
  }
  if (Array.isArray(value)) return value.flatMap((item) => pairsOf(name, item, BRACKETS))
  return Object.entries(value).flatMap(([key, field]) =>
    pairsOf(style === 'form' ? key : `${name}[${key}]`, field, BRACKETS),
  )
}

export function compareStatuses(before: number, after: number): Line[] {
  const write = (status: number): string => `${status} ${STATUS_CODES[status] ?? ''}`.trim()
  return compareText(write(before), write(after))
}

/** The headers that differ, the media type among them. */
export function compareHeaders(before: Content, after: Content): Line[] {
  const haveBodies = before.body !== undefined && after.body !== undefined
  const [older, newer] = [before, after].map(
    ({ headers, type }): Fields => ({ ...(haveBodies && { 'content-type': type || JSON_TYPE }), ...headers }),
  ) as [Fields, Fields]
  const write = (headers: Fields, name: string): string | undefined =>
    own(headers, name) === undefined ? undefined : `${name}: ${[headers[name]].flat().map(textOf).join(', ')}`
  return Object.keys({ ...older, ...newer })
    .flatMap((name) => compareText(write(older, name), write(newer, name)))
    .filter(({ only }) => only !== undefined)
}

/** Bodies in JSON or as a form. How another type spells its value is not known. */
export function compareBodies(before: Content, after: Content, isContext: (name: string) => boolean): Line[] {
  if (isJson(before.type) && isJson(after.type)) return compareJson(before.body, after.body, isContext)
  const write = ({ type, body }: Content, other: Content, only: Side): Line[] => {
    if (!isRecord(body)) return []
    const all = Object.entries(body)
    const changed = all.filter(([name, value]) => !isRecord(other.body) || !sameJson(value, own(other.body, name)))
    const context = type === other.type ? [] : all.filter(([name]) => isContext(name)).slice(0, 2)
    const fields = changed.length > 0 ? changed : context
    if (fields.length === 0) return []
    if (isJson(type))
      return compareJson(undefined, Object.fromEntries(fields), isContext).map((line) => ({ ...line, only }))
    const text = fields.flatMap(([name, value]) => pairsOf(name, value, BRACKETS)).join('&')
    return type === FORM_TYPE ? [{ text, only, body: 'text' }] : []
  }
  return [...write(before, after, 'before'), ...write(after, before, 'after')]
}
