import { fullFormats } from 'ajv-formats/dist/formats.js'
import type { Alternative } from '../../payloads/alternative.js'
import type { Builder } from '../../payloads/builder.js'
import { plainScalar, randomScalar } from '../../payloads/scalars.js'
import { intersectionOf, itemsOf, matches } from '../../schema/inspect.js'
import { customKeywords } from '../../schema/keywords.js'
import { implies } from '../../schema/model/constraints.js'
import { isRecord, type Schema } from '../../schema/schema.js'

/** One thing that a schema demands. */
export interface Rule {
  keyword: string
  /** A schema that says it alone. */
  node: Schema
  /** Only the app's validator knows what it refuses. */
  isCustom: boolean
}

/** No request is larger than these, so a wider limit refuses none. */
const MAX_LENGTH = 2 ** 24
const MAX_COUNT = 2 ** 20
const MAX_UNIQUE = 20_000
const EXTRA = 'undeclared_field'
const CHARACTERS = [...Array.from({ length: 95 }, (_, index) => String.fromCharCode(32 + index)), ...'\n\t\0é漢😀']
const KEYWORDS: Readonly<Record<string, readonly string[]>> = {
  string: ['maxLength', 'minLength', 'pattern', 'format', 'not'],
  number: ['format', 'not'],
  integer: ['format', 'not'],
  array: ['maxItems'],
  object: ['additionalProperties', 'propertyNames', 'minProperties', 'maxProperties', 'not'],
}

/** The rules of some nodes that edges and random values can miss, each once. */
export function rulesIn(nodes: readonly Schema[]): Rule[] {
  const known = new Set(Object.values(KEYWORDS).flat())
  const rules = new Map<string, Rule>()
  for (const node of nodes) {
    const custom = customKeywords(node).filter((keyword) => !keyword.startsWith('x-'))
    for (const keyword of Object.keys(node).filter((each) => known.has(each) || custom.includes(each))) {
      const value = node[keyword]
      const isCustom = custom.includes(keyword) || (keyword === 'format' && !Object.hasOwn(fullFormats, String(value)))
      if (value !== true || isCustom)
        rules.set(JSON.stringify([keyword, value]), { keyword, node: { [keyword]: value }, isCustom })
    }
  }
  return [...rules.values()]
}

/** Values of a schema that may break a rule. There are none where the schema has that rule too, or a stricter one. */
export function* witnessesOf(
  schema: Alternative,
  { keyword, node, isCustom }: Rule,
  builder: Builder,
): Generator<unknown> {
  const value = node[keyword]
  if (schema.enum || (!isCustom && !KEYWORDS[schema.type ?? '']?.includes(keyword))) return
  if (implies(keyword, schema[keyword], value)) return
  const base = builder.valueOf(schema, 'least')
  if (keyword === 'not') {
    for (const each of builder.alternatives(intersectionOf(schema, value as Schema)))
      yield* each.enum ?? [builder.valueOf(each, 'least')]
  } else if (isCustom) yield base
  else if (typeof base === 'string') yield* texts(schema, keyword, value, builder)
  else if (Array.isArray(base)) yield list(schema, Number(value) + 1, builder)
  else if (isRecord(base)) yield* objects(schema, base, keyword, value, builder)
}

function* texts(schema: Alternative, keyword: string, rule: unknown, { random }: Builder): Generator<unknown> {
  const plain = plainScalar(schema) as string
  const resized = (length: number): string[] =>
    length > MAX_LENGTH ? [] : [plain.padEnd(length, plain.at(-1) ?? 'a'), plain.padStart(length, plain[0] ?? 'a')]
  if (keyword === 'maxLength') yield* resized(Number(rule) + 1)
  for (let count = 0; count < (schema.pattern || schema.format ? 20 : 0); count++) yield randomScalar(schema, random)
  if (keyword !== 'pattern') return
  for (const each of CHARACTERS) yield* [each + plain.slice(1), plain.slice(0, -1) + each, plain + each + plain]
  // A pattern that forbids a word or a length has it written in it.
  for (const [word] of String(rule).matchAll(/[\w-]{2,}/g)) yield* [word, word + plain, plain + word]
  for (const [count] of String(rule).matchAll(/\d+(?=\})/g)) yield* resized(Number(count) + 1)
}

function list(schema: Alternative, count: number, builder: Builder): unknown[] | undefined {
  if (count > (schema.uniqueItems ? MAX_UNIQUE : MAX_COUNT)) return undefined
  if (!schema.uniqueItems) return builder.array(schema, count, 'least')
  const item = builder.value(itemsOf(schema).rest ?? {}, 'least')
  const numbered = (value: unknown, index: number): unknown =>
    typeof value === 'string' || typeof value === 'number'
      ? (value as number) + index
      : { ...(value as object), [EXTRA]: index }
  return Array.from({ length: count }, (_, index) => numbered(item, index))
}

function* objects(
  schema: Alternative,
  base: object,
  keyword: string,
  rule: unknown,
  builder: Builder,
): Generator<unknown> {
  const fields = builder.fields(schema)
  const entry = builder.value(isRecord(schema.additionalProperties) ? schema.additionalProperties : {}, 'least')
  if (keyword === 'minProperties') {
    const required = Object.entries(base).filter(([name]) => schema.required?.includes(name))
    for (const [name, field] of fields) yield Object.fromEntries([...required, [name, builder.value(field, 'least')]])
  } else if (keyword === 'maxProperties') {
    const count = Math.min(Number(rule) + 1, MAX_UNIQUE)
    yield { ...base, ...Object.fromEntries(Array.from({ length: count }, (_, index) => [`a${index}`, entry])) }
  } else if (keyword === 'additionalProperties') {
    for (const value of [entry, 1]) yield { ...base, [EXTRA]: value }
  } else for (const name of [...CHARACTERS, 'a'.repeat(10_000)]) yield { ...base, [name]: entry }
}

/** The least and the greatest number that a pattern lets a text spell. A converter may take either past a bound. */
export function extremeDigits(schema: Alternative, { random }: Builder): string[] {
  if (schema.type !== 'string' || schema.pattern === undefined || schema.enum) return []
  const texts = Array.from({ length: 10 }, () => String(randomScalar(schema, random) ?? ''))
  const [longest = ''] = texts.filter((text) => /\d/.test(text)).sort((a, b) => b.length - a.length)
  const nines = longest.replace(/\d/g, '9')
  const longer = Array.from({ length: 20 }, (_, index) => nines.replace('9', '9'.repeat(20 - index)))
  const greatest = longer.find((text) => matches(String(schema.pattern), text))
  return longest === '' ? [] : [longest.replace(/\d/g, '0'), greatest ?? nines]
}
