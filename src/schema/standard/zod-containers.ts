import { mapValues, type Schema, without } from '../schema.js'
import { UNREADABLE } from './source.js'
import { isPreprocess, type ZodDefinition, type ZodNode } from './zod-node.js'

type Convert = (node: ZodNode) => Schema

/** Whether a field may be absent, as Zod's own JSON Schema of the input has it. */
export function isOptional(node: ZodNode): boolean {
  const { def, optin } = node._zod
  if (isPreprocess(node)) return isOptional(def.out as ZodNode)
  return def.type === 'catch' ? isOptional(def.innerType as ZodNode) : optin !== undefined
}

/** The JSON Schema of each type of Zod schema that holds others. */
export const CONTAINERS: Readonly<Record<string, (definition: ZodDefinition, convert: Convert) => Schema>> = {
  object({ shape = {}, catchall }, convert) {
    const required = Object.keys(shape).filter((name) => !isOptional(shape[name] as ZodNode))
    const others = catchall as ZodNode | undefined
    return {
      type: 'object',
      properties: mapValues(shape, (field) => convert(field)),
      ...(required.length > 0 && { required }),
      ...(others && { additionalProperties: others._zod.def.type !== 'never' && convert(others) }),
    }
  },

  array: (definition, convert) => ({
    type: 'array',
    items: convert(definition.element as ZodNode),
    ...lengthsOf(definition),
  }),

  tuple(definition, convert) {
    const { items, rest } = definition as { items: ZodNode[]; rest?: ZodNode }
    const minItems = items.findLastIndex((item) => !isOptional(item)) + 1
    return {
      type: 'array',
      items: items.map((item) => convert(item)),
      ...(rest ? { additionalItems: convert(rest) } : { additionalItems: false, maxItems: items.length }),
      ...(minItems > 0 && { minItems }),
      ...lengthsOf(definition),
    }
  },

  record(definition, convert) {
    const { keyType, valueType } = definition as { keyType: ZodNode; valueType: ZodNode }
    const [key, value] = [convert(keyType), convert(valueType)]
    if (definition.mode === 'loose' && typeof key.pattern === 'string') {
      return { type: 'object', patternProperties: { [key.pattern]: value } }
    }
    const listed = [...(keyType._zod.values ?? [])]
    const isNumeric = [key.type].flat().some((type) => type === 'number' || type === 'integer')
    const names = !isNumeric
      ? key
      : listed.length > 0
        ? { enum: listed.map(String) }
        : { pattern: '^-?\\d+(?:\\.\\d+)?$' }
    const isFree = definition.mode === 'loose' || Object.keys(names).every((keyword) => keyword === 'type')
    const isWhole = listed.length > 0 && !definition.partial && !isOptional(valueType)
    return {
      type: 'object',
      ...(!isFree && { propertyNames: names }),
      additionalProperties: value,
      ...(isWhole && { required: listed.map(String) }),
    }
  },

  union({ options, inclusive, discriminator }, convert) {
    // JSON has no `undefined`.
    const branches = (options as ZodNode[]).filter(({ _zod }) => _zod.def.type !== 'undefined')
    return { [inclusive === false || discriminator ? 'oneOf' : 'anyOf']: branches.map((branch) => convert(branch)) }
  },

  nullable({ innerType }, convert) {
    const inner = convert(innerType as ZodNode)
    // A default in a branch is none.
    return { anyOf: [inner, { type: 'null' }], ...('default' in inner && { default: inner.default }) }
  },

  intersection({ left, right }, convert) {
    const sides = [left, right] as ZodNode[]
    // Zod lets each side have the fields of the other, where a closed side of an `allOf` would refuse them.
    const allOf = sides.map((side) => convert(side))
    const isClosed = ({ _zod }: ZodNode): boolean => (_zod.def.catchall as ZodNode)?._zod.def.type === 'never'
    if (sides.some((side, index) => isClosed(side) && allOf[index]?.$ref !== undefined)) {
      return { [UNREADABLE]: 'an intersection with a named strict object' }
    }
    return {
      allOf: allOf.map((side) => (side.additionalProperties === false ? without(side, 'additionalProperties') : side)),
    }
  },
}

function lengthsOf({ checks = [] }: ZodDefinition): Schema {
  const bounds = (key: string): number[] =>
    checks.map(({ _zod: { def } }) => def[key] ?? def.length).filter((bound) => typeof bound === 'number')
  const [least, most] = [bounds('minimum'), bounds('maximum')]
  return {
    ...(least.length > 0 && { minItems: Math.max(...least) }),
    ...(most.length > 0 && { maxItems: Math.min(...most) }),
  }
}
