import { ANNOTATIONS, isRecord, mapValues, own, type Schema, sameJson, without } from '../schema.js'
import {
  type Call,
  type Chain,
  call,
  expectNone,
  type Spelling,
  type SpellingContext,
  Unspellable,
} from './spelling.js'
import { spellScalar, z } from './zod-scalars.js'

/** `library` is the project's own `z`, which is asked what each of its builders means. */
export function zodSpelling(library: object): Spelling {
  const spell = (schema: Schema, context: SpellingContext): Chain => {
    const { $id, default: fallback, ...rest } = schema
    const notes = Object.entries(rest).filter(([keyword]) => ANNOTATIONS.has(keyword))
    const meta = [...($id === undefined ? [] : [['id', $id]]), ...notes]
    const inner = (child: Schema): Chain => context.constantOf(child) ?? spell(child, context)
    const rules = without(rest, ...ANNOTATIONS)
    const chain = spellContainer(rules, inner) ?? spellScalar(library, rules, context.isText)
    return chain.with(
      ...('default' in schema ? [call('default', fallback)] : []),
      ...(meta.length > 0 ? [call('meta', Object.fromEntries(meta))] : []),
    )
  }
  return { name: 'z', from: 'zod', spell }
}

type Inner = (schema: Schema) => Chain

function spellContainer(schema: Schema, inner: Inner): Chain | undefined {
  const { type, anyOf, oneOf, allOf } = schema
  const members = 'const' in schema ? [schema.const] : schema.enum
  if (members) return spellMembers(members, without(schema, 'type', 'const', 'enum'))
  if (Array.isArray(type)) {
    const [only, ...others] = type.filter((each) => each !== 'null')
    if (others.length > 0) expectNone(without(schema, 'type'))
    return spellUnion(
      type.map((each) => (each === only ? { ...schema, type: each } : { type: each })),
      inner,
    )
  }
  if (anyOf ?? oneOf ?? allOf) expectNone(without(schema, anyOf ? 'anyOf' : oneOf ? 'oneOf' : 'allOf'))
  if (anyOf) return spellUnion(anyOf, inner)
  if (oneOf) return z(call('discriminatedUnion', tagOf(oneOf), oneOf.map(inner)))
  if (allOf) return allOf.map(inner).reduce((left, right) => left.with(call('and', right)))
  if (type === 'object') return spellObject(schema, inner)
  if (type !== 'array') return undefined
  const { items = {}, minItems, maxItems, ...rest } = without(schema, 'type')
  if (Array.isArray(items)) throw new Unspellable()
  expectNone(rest)
  const bounds = Object.entries({ min: minItems, max: maxItems }).filter(([, bound]) => bound !== undefined)
  return z(call('array', inner(items)), ...bounds.map(([name, bound]) => call(name, bound)))
}

function spellMembers(members: unknown[], rest: Schema): Chain {
  expectNone(rest)
  if (members.some((member) => Object(member) === member)) throw new Unspellable()
  if (members.length === 1) return z(call('literal', members[0]))
  return z(call(members.every((member) => typeof member === 'string') ? 'enum' : 'literal', members))
}

function spellUnion(branches: Schema[], inner: Inner): Chain {
  const others = branches.filter((branch) => !sameJson(branch, { type: 'null' })).map(inner)
  const union = others.length === 1 ? (others[0] as Chain) : z(call('union', others))
  return others.length < branches.length ? union.with(call('nullable')) : union
}

/** The field by which Zod can tell the branches apart. */
function tagOf(branches: Schema[]): string {
  const tag = branches[0]?.required?.find((name) => {
    const members = branches.map(({ properties, required }) => {
      const field = (required?.includes(name) && own(properties, name)) || {}
      return 'const' in field ? [field.const] : (field.enum ?? [])
    })
    return members.every((each) => each.length > 0) && new Set(members.flat()).size === members.flat().length
  })
  if (tag === undefined) throw new Unspellable()
  return tag
}

function spellObject(schema: Schema, inner: Inner): Chain {
  const { properties, required = [], additionalProperties: others, ...rest } = without(schema, 'type')
  expectNone(rest)
  if (!required.every((name) => own(properties, name)) || own(properties, '__proto__')) throw new Unspellable()
  if (!properties && isRecord(others)) return z(call('record', z(call('string')), inner(others)))
  const fields = mapValues(properties ?? {}, (field, name) => {
    // A default makes a field optional in Zod.
    if ('default' in field && required.includes(name)) throw new Unspellable()
    return required.includes(name) || 'default' in field ? inner(field) : inner(field).with(call('optional'))
  })
  const isOpen = others === true || sameJson(others, {})
  const catchall: Call[] = isRecord(others) && !isOpen ? [call('catchall', inner(others))] : []
  return z(call(others === false ? 'strictObject' : isOpen ? 'looseObject' : 'object', fields), ...catchall)
}
