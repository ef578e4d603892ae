import { typeOfValue } from '../model/shape.js'
import { isRecord, mapValues, own, type Schema, without } from '../schema.js'
import { childrenOf } from '../walk.js'
import { Chain, call, type Spelling, type SpellingContext, Unspellable } from './spelling.js'

const SCALARS: Readonly<Record<string, string>> = {
  string: 'String',
  number: 'Number',
  integer: 'Integer',
  boolean: 'Boolean',
  null: 'Null',
}

/** Both lines of TypeBox have these builders, and put their options into the schema as they are. */
export function typeBoxSpelling(from: 'typebox' | '@sinclair/typebox'): Spelling {
  return { name: 'Type', from, spell }
}

function spell(schema: Schema, context: SpellingContext): Chain {
  const inner = (child: Schema): Chain => context.constantOf(child) ?? spell(child, context)
  const built = (name: string, args: unknown[], ...said: string[]): Chain => {
    const rest = without(schema, ...said)
    if (childrenOf(rest).length > 0 || rest.type !== undefined || rest.nullable) throw new Unspellable()
    return type(name, ...args, ...(Object.keys(rest).length > 0 ? [rest] : []))
  }
  const { $ref, anyOf, allOf, properties, required = [], items, additionalProperties: others } = schema
  const members = 'const' in schema ? [schema.const] : schema.enum
  if ($ref !== undefined) return built('Ref', [$ref], '$ref')
  if (anyOf) return built('Union', [anyOf.map(inner)], 'anyOf')
  if (allOf) return built('Intersect', [allOf.map(inner)], 'allOf', ...(schema.type === 'object' ? ['type'] : []))
  if (members) {
    const types = [schema.type ?? members.map(typeOfValue)].flat()
    const fits = (member: unknown): boolean => types.includes(typeOfValue(member)) || types.includes(typeof member)
    if (!members.every((member) => fits(member) && Object(member) !== member)) throw new Unspellable()
    const [only, ...more] = members
    if (more.length === 0 && only !== null) return built('Literal', [only], 'type', 'const', 'enum')
    const literals = members.map((member) => (member === null ? type('Null') : type('Literal', member)))
    return built('Union', [literals], 'type', 'const', 'enum')
  }
  if (schema.type === 'array' && isRecord(items)) return built('Array', [inner(items)], 'type', 'items')
  if (schema.type === 'object') {
    if (!required.every((name) => own(properties, name))) throw new Unspellable()
    if (!properties && isRecord(others))
      return built('Record', [type('String'), inner(others)], 'type', 'additionalProperties')
    // TypeBox copies its fields by assignment, which would lose this one.
    if (own(properties, '__proto__')) throw new Unspellable()
    const fields = mapValues(properties ?? {}, (field, name) =>
      required.includes(name) ? inner(field) : type('Optional', inner(field)),
    )
    return built('Object', [fields], 'type', 'properties', 'required')
  }
  const scalar = typeof schema.type === 'string' ? own(SCALARS, schema.type) : undefined
  return scalar ? built(scalar, [], 'type') : built('Unknown', [])
}

function type(name: string, ...args: unknown[]): Chain {
  return new Chain({ name: 'Type' }, call(name, ...args))
}
