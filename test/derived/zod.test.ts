import { toStandardJsonSchema } from '@valibot/to-json-schema'
import { type } from 'arktype'
import { derivedFrom, schema } from 'fastify-api-versions'
import { serializerCompiler, validatorCompiler } from 'fastify-type-provider-zod'
import * as v from 'valibot'
import { describe, expect, expectTypeOf, it } from 'vitest'
import { z } from 'zod'
import { at, build, bundle, V1, V2 } from '../support/app.js'
import { problemsServing, serve } from './support.js'

const before = (app) => {
  app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler)
}
const User = z
  .object({ id: z.string(), username: z.string().trim(), first: z.string(), last: z.string() })
  .meta({ id: 'User' })
const create = derivedFrom(User, User.omit({ id: true }))
const update = derivedFrom(create, create.partial())
const rename = () => schema(User).field('username').had({ name: 'login' })
const [OLD, HEAD] = [{ login: 'ada' }, { username: 'ada' }]
const same = (value) => value

describe('a marked copy in Zod', () => {
  const Tree = derivedFrom(
    'User',
    z.object({
      username: z.string(),
      get boss() {
        return Tree.optional()
      },
    }),
  )

  it.each([
    ['a copy of a copy', update, same],
    ['a copy with an id', derivedFrom(User, User.pick({ username: true }).meta({ id: 'Name' })), same],
    ['a copy that gets an id later', update.meta({ id: 'Update' }), same],
    ['a described copy', update.describe('Some fields.'), same],
    ['a refined copy', update.refine(({ username }) => username !== 'root'), same],
    ['a copy of a described copy', derivedFrom(update.describe('Some.'), update.pick({ username: true })), same],
    ['an optional field', z.object({ was: update.optional() }), (was) => ({ was })],
    ['a nullable item', z.array(update.nullable()), (item) => [item, null]],
    ['a field of a named schema', z.object({ was: update }).meta({ id: 'Event' }), (was) => ({ was })],
    ['a recursive copy', Tree, (boss) => ({ ...boss, boss })],
  ])('follows its source as %s', async (_, written, wrap) => {
    const versions = bundle([[rename()]])
    const { up, down } = await serve(versions, { it: written }, { before })
    expect([await up('it', wrap(OLD)), await down('it', wrap(HEAD))]).toEqual([wrap(HEAD), wrap(OLD)])
    expect(await up('it', wrap(HEAD), V2)).toEqual(wrap(HEAD))
    expect(versions.migrate(written, wrap(HEAD), { to: V1 })).toEqual(wrap(OLD))
  })

  it('follows as a query', async () => {
    const routes = (app) => app.get('/', { schema: { querystring: update } }, async (request) => request.query)
    const app = await build([[rename()]], routes, { before })
    expect((await app.inject({ url: '/?login=%20ada', headers: at(V1) })).json()).toEqual(HEAD)
  })

  it('keeps its optionality and its refinement through a split', async () => {
    const split = schema(User)
      .fields('first', 'last')
      .were(
        { name: z.string() },
        {
          up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ')[1] }),
          down: ({ first, last }) => ({ name: `${first} ${last}` }),
        },
      )
    const checked = update.refine(({ first }) => first !== 'No', 'is nobody')
    const { up, down } = await serve([[split]], { create, checked }, { before })
    expect(await up('create', HEAD)).toMatch(/^400 .*name/)
    expect([await up('checked', HEAD), await up('checked', { name: 'Ada King' })]).toEqual([
      HEAD,
      { first: 'Ada', last: 'King' },
    ])
    expect(await up('checked', { name: 'No One' })).toMatch(/^400 .*is nobody/)
    expect(await down('checked', { first: 'Ada' })).toEqual({})
  })

  it('gets a lost field back without its default', async () => {
    const previous = derivedFrom(User, User.partial())
    const lost = schema(User).field('nick').existedAs(z.string().default('none'))
    const versions = bundle([[lost]])
    const { down } = await serve(versions, { previous }, { before })
    expect(versions.schemaAt(previous, V1).properties.nick).toEqual({ type: 'string' })
    expect(await down('previous', HEAD)).toEqual(HEAD)
  })

  it('marks neither what it was given nor what is made from it', async () => {
    const given = User.partial()
    derivedFrom(User, given)
    const { up } = await serve([[rename()]], { given, picked: update.pick({ username: true }) }, { before })
    expect([await up('given', HEAD), await up('picked', HEAD)]).toEqual([HEAD, HEAD])
  })

  it('keeps its type, its metadata and its JSON Schema', () => {
    const copy = User.partial().describe('Some fields.')
    const marked = derivedFrom(User, copy)
    expectTypeOf(marked).toEqualTypeOf(copy)
    expect(z.toJSONSchema(z.array(marked))).toEqual(z.toJSONSchema(z.array(copy)))
    expect(marked.meta()).toEqual(copy.meta())
  })

  it('needs a source with an id', () => {
    expect(() => derivedFrom(User.partial(), User.partial())).toThrow('has no $id, and is no marked copy')
  })

  it('is named at start-up where a change reaches what JSON Schema cannot say', async () => {
    const odd = derivedFrom(User, User.pick({ username: true }).extend({ tags: z.set(z.string()) }))
    expect(await problemsServing([[rename()]], { odd }, { before })).toEqual([
      expect.stringContaining('"tags" of the copy of User in the body of POST /odd'),
    ])
  })
})

it.each([
  ['ArkType', type({ 'username?': 'string' }), same, (fields) => type(fields)],
  ['Valibot', v.object({ username: v.optional(v.string()) }), toStandardJsonSchema, v.object],
])('a marked copy in %s follows its source, alone and inside another schema', (_, copy, standard, objectOf) => {
  const marked = derivedFrom(User, copy)
  const versions = bundle([[rename()]])
  const down = (written, value) => versions.migrate(standard(written), value, { to: V1 })
  expect([down(marked, HEAD), down(copy, HEAD)]).toEqual([OLD, HEAD])
  expect(down(objectOf({ marked, copy }), { marked: HEAD, copy: HEAD })).toEqual({ marked: OLD, copy: HEAD })
  expect(versions.migrate(derivedFrom(User, standard(copy)), HEAD, { to: V1 })).toEqual(OLD)
  expect(versions.schemaAt(standard(marked), V2)).toEqual(versions.schemaAt(standard(copy), V2))
  expect(marked['~standard'].validate(HEAD).value).toEqual(HEAD)
})
