import { isRecord, own } from '../../schema/schema.js'
import type { Fields } from '../../versions/instruction.js'
import { decoded } from './reference.js'

/** What becomes of one parameter of a query. */
export interface Replacement {
  name: string
  /** Absent when only the name changes, so that the value keeps its bytes. */
  value?: unknown
  /** What stands between the items of a list. Without one, the name is repeated for each. */
  delimiter?: string
}

/**
 * Edits a query in place. `replacements` says what takes the place of each name, and a name that it lacks keeps its
 * bytes. `added` goes to the end.
 */
export function editQuery(
  query: string,
  replacements: ReadonlyMap<string, readonly Replacement[]>,
  added: readonly Replacement[] = [],
): string {
  // Several pairs may lead to one name, and only those that keep their bytes each have something of their own to say.
  const writers = new Map<string, string>()
  const edited = (query === '' ? [] : query.split('&')).flatMap((pair) => {
    const whole = /^[^=]*/.exec(pair)?.[0] ?? ''
    // `filter[status]` is one name to Fastify's own parser, and a part of `filter` to others.
    const key = replacements.has(readText(whole)) ? whole : whole.replace(/(?:\[|%5B).*/i, '')
    const rest = pair.slice(key.length)
    return (replacements.get(readText(key)) ?? [{ name: readText(key) }]).flatMap((replacement) => {
      const { name } = replacement
      const isFirst = !writers.has(name)
      if (isFirst) writers.set(name, readText(key))
      if ('value' in replacement) return isFirst ? writeAnew(replacement, pair) : []
      if (writers.get(name) !== readText(key)) return []
      return name === readText(key) ? pair : writeText(name, pair) + rest
    })
  })
  return [...edited, ...added.flatMap((each) => writeAnew(each, ''))].join('&')
}

/** The texts that a value is in a query. */
export function textsOf(value: unknown): string[] {
  return writePairs('', value, '').map((pair) => decoded(pair.replace(/^=/, '')))
}

/** Whether two values are one in a query, where `2`, `'2'` and `[2]` are. */
export function sameInQuery(a: unknown, b: unknown): boolean {
  if (a === b) return true
  const [left, right] = [textsOf(a), textsOf(b)]
  if (isRecord(a)) for (const texts of [left, right]) texts.sort()
  return left.length === right.length && left.every((text, index) => text === right[index])
}

export function pick(fields: Fields, isWanted: (name: string) => boolean): Fields {
  return Object.fromEntries(
    Object.entries(fields).filter(([name]) => own(fields, name) !== undefined && isWanted(name)),
  )
}

function writeAnew({ name, value, delimiter }: Replacement, model: string): string[] {
  if (delimiter === undefined || Object(value) !== value) return writePairs(name, value, model)
  const items = (isRecord(value) ? Object.entries(value).flat() : [value].flat()).flatMap(textsOf)
  return [`${writeText(name, model)}=${items.map((item) => writeText(item, '')).join(delimiter.replace(' ', '%20'))}`]
}

function writePairs(name: string, given: unknown, model: string): string[] {
  const value = typeof (given as Date | undefined)?.toJSON === 'function' ? (given as Date).toJSON() : given
  if (value === undefined) return []
  if (Array.isArray(value)) return value.flatMap((item) => writePairs(name, item, model))
  if (isRecord(value)) return Object.entries(value).flatMap(([key, item]) => writePairs(`${name}[${key}]`, item, model))
  return [`${writeText(name, model)}=${writeText(String(value ?? ''), model)}`]
}

function readText(text: string): string {
  return decoded(text.replaceAll('+', ' '))
}

/** Signs that mean nothing to a query's parser stay bare, where they are so in the pair that is replaced. */
function writeText(text: string, model: string): string {
  // A lone surrogate has no encoding.
  const encoded = encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\uFFFD'))
  return encoded.replace(/%(?:2C|2F|3A|40|5B|5D)/g, (code) => (model.includes(decoded(code)) ? decoded(code) : code))
}
