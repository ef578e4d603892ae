import { isRecord } from '../schema.js'
import { appliesTo, isKeyword, isType, readKeywords } from './constraints.js'
import { agreed, emptyShape, isNever, type Shape, typeList } from './shape.js'

const CHILD_KEYWORDS = [
  ...['items', 'additionalItems', 'unevaluatedItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames', 'not', 'if', 'then', 'else'],
]
const CHILD_MAP_KEYWORDS = ['patternProperties', 'dependentSchemas', 'dependencies']

/** The keywords whose schemas a shape keeps as its `children`. */
export const HOLDS_CHILDREN: ReadonlySet<string> = new Set([...CHILD_KEYWORDS, ...CHILD_MAP_KEYWORDS, 'prefixItems'])

/** Reads everything of one node but `$ref`, `allOf`, `anyOf` and `oneOf`. */
export function ownShape(schema: Record<string, unknown>): Shape {
  const shape = emptyShape(schema)
  const keys = Object.keys(schema)
  if (keys.some(isKeyword) || schema.dependencies) shape.keywords = readKeywords(schema)
  if (isNever(schema)) return { ...shape, types: [], takesNull: schema.nullable === true }
  readValues(schema, shape)
  if (schema.properties || schema.patternProperties) shape.implied = 'object'
  else if (schema.items) shape.implied = 'array'
  if (isRecord(schema.properties)) shape.fields = new Map(Object.entries(schema.properties))
  if (Array.isArray(schema.required)) shape.required = new Set(schema.required.map(String))
  if (keys.some((key) => HOLDS_CHILDREN.has(key))) shape.children = readChildren(schema)
  if (schema.if !== undefined) shape.conditions = [schema]
  if (Array.isArray(schema.examples)) shape.examples = schema.examples
  if (schema.example !== undefined) shape.examples = [...shape.examples, schema.example]
  return schema.type === undefined ? shape : withoutStrayKeywords(shape)
}

/** A keyword for another type, such as the `maxLength` of a number, says nothing. */
function withoutStrayKeywords(shape: Shape): Shape {
  const { types = [], keywords, children } = shape
  // A type that JSON Schema does not know, such as `file`, may be any.
  if (types.length === 0 || !types.every(isType)) return shape
  const applies = ([key]: [string, unknown]): boolean => types.some((type) => appliesTo(type, key.split('/')[0] ?? key))
  if (keywords.size > 0) shape.keywords = new Map([...keywords].filter(applies))
  if (children.size > 0) shape.children = new Map([...children].filter(applies))
  if (shape.implied && !types.includes(shape.implied)) shape.implied = undefined
  if (types.includes('object')) return shape
  const { fields, required } = emptyShape(shape.raw)
  return Object.assign(shape, { fields, required })
}

function readValues(schema: Record<string, unknown>, shape: Shape): void {
  const { type } = schema
  const declared = Array.isArray(type) ? type.map(String) : type === undefined ? undefined : [String(type)]
  const listed = schema.const !== undefined ? [schema.const] : Array.isArray(schema.enum) ? schema.enum : undefined
  const { types, members } = agreed(
    declared && typeList(declared),
    listed?.filter((member) => member !== null),
  )
  shape.types = types
  shape.members = members
  const statesNull = types !== undefined && declared?.includes('null') !== false && listed?.includes(null) !== false
  shape.takesNull = schema.nullable === true || statesNull
}

function readChildren(schema: Record<string, unknown>): Map<string, unknown> {
  const children = new Map<string, unknown>()
  const add = (key: string, child: unknown): void => {
    if (isRecord(child) || typeof child === 'boolean') children.set(key, isNever(child) ? false : child)
  }
  for (const keyword of CHILD_KEYWORDS) add(keyword, schema[keyword])
  for (const keyword of CHILD_MAP_KEYWORDS) {
    const group = schema[keyword]
    if (!isRecord(group)) continue
    const prefix = keyword === 'dependencies' ? 'dependentSchemas' : keyword
    for (const [key, child] of Object.entries(group)) add(`${prefix}/${key}`, child)
  }
  const tuple = schema.prefixItems ?? schema.items
  if (Array.isArray(tuple)) for (const [index, child] of tuple.entries()) add(`prefixItems/${index}`, child)
  // Before draft 2020-12, what follows a tuple was called additionalItems.
  if (Array.isArray(schema.items)) add('items', schema.additionalItems)
  children.delete('additionalItems')
  return children
}
