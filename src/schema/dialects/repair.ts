import { expressionOf } from '../inspect.js'
import { escapeKey } from '../json-pointer.js'
import { canonical } from '../model/canonical.js'
import { isType } from '../model/constraints.js'
import { SCHEMAS } from '../references/pointer.js'
import type { SchemaDocument } from '../references/schema-document.js'
import { isRecord, mapValues, merged, type Schema, without } from '../schema.js'
import { mapChildren } from '../walk.js'

type Test = (value: unknown) => boolean

const typed =
  (type: string): Test =>
  (value) =>
    typeof value === type
const isSchema: Test = (value) => isRecord(value) || typeof value === 'boolean'
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.length > 0 && value.every(test)
const each = (names: string, test: Test): [string, Test][] => names.split(' ').map((name) => [name, test])

/** What a validator wants of each keyword's value. It refuses the whole schema over one that is otherwise. */
const TESTS = new Map<string, Test>([
  ...each('minimum maximum', typed('number')),
  ...each('exclusiveMinimum exclusiveMaximum', (value) => typeof value === 'number' || typeof value === 'boolean'),
  ...each(
    'minLength maxLength minItems maxItems minProperties maxProperties',
    (value) => Number.isInteger(value) && Number(value) >= 0,
  ),
  ...each('nullable uniqueItems readOnly writeOnly deprecated', typed('boolean')),
  ...each('title description format $ref', typed('string')),
  ...each('allOf anyOf oneOf prefixItems', listOf(isSchema)),
  ...each('additionalProperties not if then else contains propertyNames', isSchema),
  ...each('properties patternProperties', isRecord),
  ['multipleOf', (value) => typeof value === 'number' && value > 0],
  ['type', (value) => isType(value) || listOf(isType)(value)],
  ['items', (value) => isSchema(value) || listOf(isSchema)(value)],
  ['enum', listOf(() => true)],
  ['examples', Array.isArray],
  ['required', (value) => Array.isArray(value) && value.every(typed('string'))],
  ['pattern', isPattern],
])

/** These have done their work once each reference names a component. Ajv takes `id` for an old `$id`. */
const SPENT = ['$id', 'id', '$schema', '$anchor', '$defs', 'definitions']

/** Turns the schemas of an OpenAPI document into ones that validators take, and that refer to components alone. */
export class SchemaRepair {
  /** New components, for the parts of the document that hold themselves. */
  readonly added = new Map<string, Schema>()
  readonly #document: SchemaDocument
  readonly #warn: (place: readonly string[], problem: string) => void
  /** The parts that are being written in place, each with the name that it gets if it comes up again. */
  readonly #open = new Map<unknown, string | undefined>()

  constructor(document: SchemaDocument, warn: (place: readonly string[], problem: string) => void) {
    this.#document = document
    this.#warn = warn
  }

  repair(schema: Schema, place: readonly string[]): Schema {
    const node = without(schema, ...SPENT)
    for (const [keyword, value] of Object.entries(node)) {
      if (TESTS.get(keyword)?.(value) !== false && !holdsId(keyword, value)) continue
      delete node[keyword]
      if (!/^(x-|example|title|description)/.test(keyword))
        this.#warn(
          place,
          `has ${keyword}: ${canonical(value).slice(0, 80)}, which JSON Schema does not allow. It was left out`,
        )
    }
    if (node.enum) node.enum = [...new Map(node.enum.map((member) => [canonical(member), member])).values()]
    if (node.required) node.required = [...new Set(node.required)]
    if (node.properties) node.properties = mapValues(node.properties, (field) => (isSchema(field) ? field : {}))
    const { $ref, ...rest } = mapChildren(node, (child) => this.repair(child, [...place, ...keysTo(node, child)]))
    if ($ref === undefined) return rest
    const target = this.#follow($ref, schema, place)
    return target.$ref !== undefined || Object.keys(rest).length === 0 ? { ...target, ...rest } : merged(target, rest)
  }

  #follow(ref: string, holder: Schema, place: readonly string[]): Schema {
    const { name, value } = this.#document.find(ref, holder) ?? {}
    if (name !== undefined) return { $ref: pointerTo(name) }
    if (!isRecord(value)) {
      const what = ref.startsWith('#') ? 'nothing' : 'another file'
      this.#warn(place, `has a $ref to ${what}: ${JSON.stringify(ref)}. It allows any value`)
      return {}
    }
    if (this.#open.has(value)) {
      this.#open.set(value, this.#open.get(value) ?? this.#freeName(ref))
      return { $ref: pointerTo(this.#open.get(value) as string) }
    }
    this.#open.set(value, undefined)
    const written = this.repair(value, place)
    const given = this.#open.get(value)
    if (given === undefined) {
      this.#open.delete(value)
      return written
    }
    this.added.set(given, written)
    return { $ref: pointerTo(given) }
  }

  #freeName(ref: string): string {
    let name = ref.slice(ref.lastIndexOf('/') + 1).replace(/[^\w.-]/g, '_')
    while (this.#document.named.has(name) || [...this.#open.values()].includes(name)) name += '_'
    return name
  }
}

function isPattern(value: unknown): boolean {
  try {
    return typeof value === 'string' && Boolean(expressionOf(value))
  } catch {
    return false
  }
}

/** Compilers look for ids and references in examples and extensions too. */
function holdsId(keyword: string, value: unknown): boolean {
  return /^(x-|example)/.test(keyword) && /"\$(id|ref)":/.test(JSON.stringify(value))
}

function pointerTo(name: string): string {
  return SCHEMAS + escapeKey(name)
}

/** The one or two keys under which a schema holds another. */
function keysTo(parent: Schema, child: Schema): string[] {
  for (const [keyword, value] of Object.entries(parent)) {
    if (value === child) return [keyword]
    const [key] =
      Object.entries(typeof value === 'object' ? (value ?? {}) : {}).find(([, inner]) => inner === child) ?? []
    if (key !== undefined) return [keyword, key]
  }
  return []
}
