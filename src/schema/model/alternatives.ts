import { put, type Schema } from '../schema.js'
import { appliesTo } from './constraints.js'
import { intersect } from './intersect.js'
import {
  coversType,
  emptyShape,
  FURTHER_UNION,
  type Shape,
  tupleOf,
  typeOfValue,
  UNRESOLVED,
  unionsOf,
} from './shape.js'
import type { ShapeReader } from './shape-reader.js'

/** Intersected unions multiply, so a list of alternatives is cut off here. */
export const MAX_ALTERNATIVES = 512

const ANY_TYPE = ['string', 'number', 'boolean', 'object', 'array']
const OF_ARRAYS = /^(items|prefixItems|unevaluatedItems|contains)/
const OF_OBJECTS = /^(\w+Properties|propertyNames|dependentSchemas)/

/**
 * Splits a shape into the kinds of value that it allows besides null: shapes of one type, or one list of members, with
 * no reference or union of their own. With `outcomes`, a condition splits it too. Those that come from a `oneOf` are
 * marked `exclusive`, and may allow more than it does.
 */
export function alternativesOf(reader: ShapeReader, shape: Shape, { outcomes = false } = {}): Shape[] {
  const split = (use: Shape, trail: readonly unknown[]): Shape[] => {
    const whole = reader.expand(use)
    if (trail.includes(whole.raw)) return []
    const each = (schema: unknown): Shape[] => split(reader.read(schema), [...trail, whole.raw])
    const choices = [
      ...unionsOf(whole).map((branches) => branches.flatMap(each)),
      ...(outcomes ? whole.conditions : []).map((node) => [
        ...product(each(node.if), each(node.then ?? true)),
        ...each(node.else ?? true),
      ]),
    ]
    const children = new Map([...whole.children].filter(([key]) => !key.startsWith(FURTHER_UNION)))
    return choices.reduce(product, [{ ...whole, branches: undefined, children }])
  }
  return split(shape, []).flatMap(byType)
}

function product(first: Shape[], second: Shape[]): Shape[] {
  return first.flatMap((a) => second.map((b) => intersect(a, b))).slice(0, MAX_ALTERNATIVES)
}

function byType(shape: Shape): Shape[] {
  if (shape.members) return shape.members.some((member) => coversType(shape.types, typeOfValue(member))) ? [shape] : []
  return (shape.types ?? ANY_TYPE).map((type) => ofType(shape, type))
}

/** A shape for its values of one type, without the rules that concern the other types. */
function ofType(shape: Shape, type: string): Shape {
  const { fields, required } = type === 'object' ? shape : emptyShape(undefined)
  const concerns = (key: string): boolean =>
    OF_ARRAYS.test(key) ? type === 'array' : type === 'object' || !OF_OBJECTS.test(key)
  return {
    ...shape,
    types: [type],
    // A stated type overrules what fields or items suggest.
    implied: shape.types ? undefined : (shape.implied ?? (shape.required.size > 0 ? 'object' : undefined)),
    fields,
    required,
    keywords: new Map([...shape.keywords].filter(([name]) => appliesTo(type, name))),
    children: new Map([...shape.children].filter(([key]) => concerns(key))),
  }
}

/** An alternative as one flat node. Of several patterns or formats it keeps the first, so it may allow more. */
export function flatSchema(shape: Shape): Schema {
  const node: Schema = shape.members ? { enum: shape.members } : { type: shape.types?.[0] }
  for (const [name, value] of shape.keywords) {
    if (name !== UNRESOLVED) node[name] = name !== 'default' && Array.isArray(value) ? value[0] : value
  }
  const asNode = (child: unknown): Schema =>
    typeof child === 'boolean' ? (child ? {} : { not: {} }) : (child as Schema)
  for (const [key, child] of shape.children) {
    const [keyword = '', entry] = key.split(/\/(.*)/s)
    if (keyword === 'prefixItems') node.prefixItems ??= tupleOf(shape).map(asNode)
    else if (entry === undefined) node[keyword] = keyword === 'additionalProperties' ? (child as Schema) : asNode(child)
    else {
      node[keyword] ??= {}
      put(node[keyword] as Schema, entry, asNode(child))
    }
  }
  return {
    ...node,
    properties: Object.fromEntries(shape.fields) as Schema['properties'],
    required: [...shape.required],
    examples: shape.examples,
  }
}
