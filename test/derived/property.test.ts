import fc from 'fast-check'
import { derivedFrom, schema } from 'fastify-api-versions/core'
import { expect, it } from 'vitest'
import { bundle, deepFreeze, V1 } from '../support/app.js'
import { randomHistory } from '../support/random-history.js'
import { object } from '../support/schemas.js'

const runs = {
  seed: Number(process.env.PROPERTY_SEED ?? 20250601),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 30),
  endOnFailure: true,
}
const timeout = runs.numRuns * 4000

const schemaOf = ({ members, fallback }) => ({
  ...(members ? { type: 'string', enum: members } : { type: 'integer' }),
  ...(fallback !== undefined && { default: fallback }),
})

/**
 * A source, copies of it and of each other, and a history told twice: once of the source alone, and once as a careful
 * author would tell it of each copy by name. The model knows which fields each copy has, and which copies are PATCHes.
 */
function randomCopies(g) {
  const int = (max) => g(fc.nat, { max })
  const pick = (list) => list[int(list.length - 1)]
  let count = 0
  const fresh = () => `f${count++}`
  const newField = (required = int(2) > 0) => ({ name: fresh(), required, members: int(3) ? undefined : ['x', 'y'] })
  // No instruction takes `id` away, so a copy that is no PATCH always requires something.
  const id = { name: 'id', required: true }
  const source = { id: 'Source', fields: new Set([id, ...Array.from({ length: 2 + int(3) }, () => newField())]) }
  const copies = []
  for (let index = 0, total = 1 + int(3); index < total; index++) {
    const parent = pick([source, ...copies])
    const fields = int(1) ? parent.fields : [...parent.fields].filter((field) => field === id || int(2))
    copies.push({ id: `Copy${index}`, parent, fields: new Set(fields), isPatch: parent.isPatch || int(1) === 1 })
  }
  const all = [source, ...copies]
  const write = ({ fields, isPatch }) =>
    object(
      Object.fromEntries([...fields].map((field) => [field.name, schemaOf(field)])),
      [...fields].filter(({ required }) => required && !isPatch).map(({ name }) => name),
    )
  const plain = all.map((each) => ({ $id: each.id, ...write(each) }))
  const marked = new Map([[source, plain[0]]])
  for (const copy of copies) {
    const written = int(1) ? write(copy) : { $id: copy.id, ...write(copy) }
    marked.set(copy, derivedFrom(marked.get(copy.parent), deepFreeze(written)))
  }

  const having = (field) => all.filter(({ fields }) => fields.has(field))
  /** Each edit makes the model older, and returns the schemas that it concerns and what to say of one. */
  const edits = {
    rename(field, { name }) {
      const older = fresh()
      field.name = older
      return [having(field), (of) => of.field(name).had({ name: older })]
    },
    convert(field, { name, members }) {
      const converters = { up: (value) => value + 7, down: (value) => value - 7 }
      return !members && [having(field), (of) => of.field(name).had({}, converters)]
    },
    respell(field, { name, members }) {
      if (!members) return false
      const older = fresh()
      field.members = [older, ...members.slice(1)]
      return [having(field), (of) => of.field(name).member(members[0]).had({ name: older })]
    },
    flip(field, { name, required, members }) {
      field.required = !required
      const say = (of) => of.field(name).had({ optional: required }, { fill: members?.[0] ?? 1 })
      return [having(field).filter(({ isPatch }) => !isPatch), say]
    },
    add(field, { name, members }) {
      const concerned = having(field)
      for (const { fields } of concerned) fields.delete(field)
      const fill = members?.[0] ?? (({ id }) => id)
      return [concerned, (of, { isPatch }) => of.field(name).didntExist({ fill, always: !isPatch })]
    },
    remove() {
      const field = { name: fresh(), required: int(1) === 1, fallback: int(1) ? 3 : undefined }
      const isFull = (each) =>
        !each.parent || (isFull(each.parent) && each.fields.size === each.parent.fields.size && !each.wasShort)
      const concerned = all.filter(isFull)
      for (const { fields } of concerned) fields.add(field)
      const { name, required, fallback } = field
      const say = (of, { isPatch }) =>
        of.field(name).existedAs(schemaOf(isPatch ? {} : { fallback }), { optional: isPatch || !required, fill: 5 })
      return [concerned, say]
    },
    move(field, { name }) {
      const [parent, concerned] = [fresh(), having(field)]
      const say = (of) => [of.field(name).wasAt([parent, name]), of.field([parent, name]).wasAt(`${name}m`)]
      field.name = `${name}m`
      return [concerned, say]
    },
    merge(field, { name, members, required, fallback }) {
      if (members || fallback !== undefined) return false
      const older = fresh()
      field.name = older
      const converters = { up: (value) => ({ [name]: -value[older] }), down: (value) => ({ [older]: -value[name] }) }
      const type = (isOptional) => ({
        type: 'integer',
        ...(isOptional && { [Symbol.for('TypeBox.Optional')]: 'Optional' }),
      })
      return [
        having(field),
        (of, { isPatch }) => of.fields(name).were({ [older]: type(isPatch || !required) }, converters),
      ]
    },
  }

  const [once, byHand] = [[], []]
  for (let versions = 1 + int(3); versions > 0; versions--) {
    for (const copy of copies) copy.wasShort = copy.fields.size < copy.parent.fields.size
    const told = Array.from({ length: 1 + int(2) }, () => {
      const field = pick([...source.fields].slice(1).concat(undefined))
      return (field && pick(Object.values(edits))(field, { ...field })) || edits.remove()
    })
    once.push(told.flatMap(([, say]) => say(schema('Source'), source)))
    byHand.push(told.flatMap(([concerned, say]) => concerned.flatMap((each) => say(schema(each.id), each))))
  }

  const valueFor = ({ properties, required = [] }) =>
    Object.fromEntries(
      Object.entries(properties)
        .filter(([name]) => required.includes(name) || int(1))
        .map(([name, field]) => [name, field.enum ? pick(field.enum) : 1 + int(50)]),
    )
  return {
    copies: copies.map((copy) => ({ id: copy.id, marked: marked.get(copy) })),
    once: bundle(once, { schemas: [...marked.values()] }),
    byHand: bundle(byHand, { schemas: plain }),
    valueFor,
  }
}

it('a marked copy has the schemas and the data that naming it by hand would give it', { timeout }, () => {
  const property = fc.property(fc.gen(), (g) => {
    const { copies, once, byHand, valueFor } = randomCopies(g)
    for (const { id, marked } of copies) {
      for (const { value: version } of once.versions) {
        expect(once.schemaAt(marked, version)).toEqual(byHand.schemaAt(id, version))
      }
      const { value: version } = once.versions[g(fc.integer, { min: 1, max: once.versions.length - 1 })]
      for (const way of [{ from: version }, { to: version }]) {
        const value = deepFreeze(valueFor(byHand.schemaAt(id, way.from ?? 'head')))
        expect(once.migrate(marked, value, way)).toEqual(byHand.migrate(id, value, way))
      }
    }
  })
  fc.assert(property, runs)
})

it('a copy with every field moves as its source does, through paths, unions, bases and converters', { timeout }, () => {
  const property = fc.property(fc.gen(), (g) => {
    const { versions, schemas, value } = randomHistory(g, { lossless: false })
    const copy = derivedFrom(derivedFrom('S0', schemas.S0), schemas.S0)
    const old = versions.migrate('S0', value, { to: V1 })
    expect(versions.migrate(copy, value, { to: V1 })).toEqual(old)
    expect(versions.migrate(copy, old, { from: V1 })).toEqual(versions.migrate('S0', old, { from: V1 }))
  })
  fc.assert(property, runs)
})
