import { ALL, allFields, baseOf, fieldOf, isRecursive, isScalar, reachable, same } from './api.js'

export const SPELLINGS = [
  'flat',
  'extracted base',
  'inline $id',
  'definitions',
  '$defs',
  'fragment',
  'fragment of a schema that changes',
  'nullable: true',
  'type list',
  'union of const',
  'one-member enum',
  'allOf wrapper',
  'anyOf wrapper',
  'true',
  'order',
]

/** The usual way to write a type. */
export const spellType = (api, type) => speller(api).spell(type)

export const spellField = (api, field) => speller(api).spellField(field)

/**
 * The schemas of head. Each of `spellings` is used at some of the places where it says the same as the usual one, and
 * `used` lists those that found a place.
 */
export function spellHead({ head, steps }, random = undefined, spellings = []) {
  const used = new Set()
  function may(spelling, odds = 0.3) {
    if (!spellings.includes(spelling) || !random.chance(odds)) return false
    used.add(spelling)
    return true
  }
  const named = new Set(steps.flatMap(({ instruction }) => instruction.targets))
  const isSteady = (name, field) => steps.every(({ older }) => same(fieldOf(older[name], field.id), field))
  const order = (list) => (list.length > 1 && may('order', 0.7) ? random.shuffle(list) : list)
  const apis = [head, ...steps.map(({ older }) => older)]
  // Around an object, plain Fastify tells a wrapper apart: Ajv applies no default below an `anyOf`, and the serializer
  // does not finish a cycle through an `allOf`.
  const hinders = {
    anyOf: apis.flatMap(allFields).some((field) => 'default' in field),
    allOf: apis.some(isRecursive),
  }
  const mayWrap = (keyword, type) =>
    !(hinders[keyword] && reachable(head, [type]).some(({ kind }) => kind === 'object')) &&
    may(`${keyword} wrapper`, 0.15)
  const { spell, extra, pointers } = speller(head, { may, mayWrap, order, named })

  const schemas = {}
  for (const [name, type] of Object.entries(head)) {
    schemas[name] = { $id: name, ...spell(type) }
    for (const field of type.fields ?? []) {
      const isPlain = isScalar(field.type) && field.default === undefined && schemas[name].properties?.[field.name]
      if (isPlain && named.has(name) && isSteady(name, field)) {
        pointers[field.type.kind] = `${name}#/properties/${field.name}`
      }
    }
  }
  const fields = schemas[ALL]?.properties ?? {}
  for (const name of Object.keys(fields)) {
    if (!same(fields[name], { $ref: name }) || !may('inline $id')) continue
    fields[name] = schemas[name]
    delete schemas[name]
  }
  return { schemas: [...Object.values(extra), ...Object.values(schemas)], used: [...used] }
}

function speller(api, { may = () => false, order = (list) => list, named = new Set(), mayWrap = () => false } = {}) {
  /** Schemas that only this spelling has, and that no instruction names. */
  const extra = {}
  /** For a kind of scalar, a field of that kind that no instruction touches. */
  const pointers = {}
  const keys = (object) => Object.fromEntries(order(Object.entries(object)))

  function spell(type) {
    switch (type.kind) {
      case 'any':
        return {}
      case 'ref':
        return { $ref: type.to }
      case 'list':
        return keys({ type: 'array', items: spellPart(type.of) })
      case 'record':
        return keys({ type: 'object', additionalProperties: spellPart(type.of) })
      case 'nullable':
        return spellNullable(type.of)
      case 'union':
        return { [type.keyword]: order(type.branches).map(spell) }
      case 'enum':
        return spellEnum(order(type.members.map(({ name }) => name)))
      case 'object':
        return spellObject(type)
      default:
        return { type: type.kind }
    }
  }

  function spellEnum(members) {
    const constant = (member) => ({ type: 'string', const: member })
    if (members.length === 1 && !may('one-member enum', 0.6)) return constant(members[0])
    if (members.length > 1 && may('union of const', 0.5)) return { anyOf: members.map(constant) }
    return { type: 'string', enum: members }
  }

  function spellNullable(type) {
    const inner = spell(type)
    const members = inner.enum && { enum: [...inner.enum, null] }
    if (inner.type && !inner.const) {
      if (may('nullable: true', 0.5)) return { ...inner, ...members, nullable: true }
      if (may('type list', 0.7)) return { ...inner, ...members, type: order([inner.type, 'null']) }
    }
    return { anyOf: order([inner, { type: 'null' }]) }
  }

  function spellObject(type) {
    const [name, ...bases] = type.is
    // An extension follows the instructions of its bases, so it is the same when flat only if they have none.
    const isFlat = bases.length === 0 || (!bases.some((base) => named.has(base)) && may('flat', 0.7))
    const base = isFlat ? undefined : baseOf(api, type)
    const parts = base ? [{ $ref: bases[0] }] : []
    const tightened = type.fields.filter((field) => field.required && fieldOf(base, field.id)?.required === false)
    let own = type.fields.filter((field) => !fieldOf(base, field.id))
    if (name && name !== ALL && own.length > 1 && may('extracted base')) {
      const half = Math.ceil(own.length / 2)
      extra[`${name}Base`] = { $id: `${name}Base`, ...spellFields(own.slice(0, half)) }
      parts.push({ $ref: `${name}Base` })
      own = own.slice(half)
    }
    const rest = spellFields(own, tightened)
    return parts.length > 0 ? { allOf: [...parts, rest] } : rest
  }

  function spellFields(fields, tightened = []) {
    const properties = keys(Object.fromEntries(fields.map((field) => [field.name, spellField(field)])))
    const required = order([...fields, ...tightened].filter((field) => field.required).map(({ name }) => name))
    return keys({ type: 'object', properties, ...(required.length > 0 && { required }) })
  }

  // Fastify sees a default only where it is written on the field itself.
  const spellField = (field) =>
    field.default === undefined ? spellPart(field.type) : { ...spell(field.type), default: field.default }

  function spellPart(type) {
    if (type.kind === 'any') return may('true', 0.7) ? true : {}
    if (pointers[type.kind] && may('fragment of a schema that changes')) return { $ref: pointers[type.kind] }
    const written = spell(type)
    if (may('definitions', 0.15)) return setAside('definitions', written)
    if (may('$defs', 0.15)) return setAside('$defs', written)
    if (may('fragment', 0.15)) return setAside('properties', written)
    if (mayWrap('allOf', type)) return { allOf: [written] }
    if (mayWrap('anyOf', type)) return { anyOf: [written] }
    return written
  }

  function setAside(keyword, written) {
    extra.Parts ??= { $id: 'Parts', type: 'object' }
    extra.Parts[keyword] ??= {}
    const key = `part${Object.keys(extra.Parts[keyword]).length}`
    extra.Parts[keyword][key] = written
    return { $ref: `Parts#/${keyword}/${key}` }
  }

  return { spell, spellField, extra, pointers }
}
