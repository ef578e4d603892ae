import { schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { expect, it } from 'vitest'
import { answer, echoApp } from '../support/app.js'

const person = { $id: 'Owner', type: 'object', properties: { name: { type: 'string' } }, required: ['name'] }
const petOf = (Owner) => ({ type: 'object', properties: { owner: Owner, past: { type: 'array', items: Owner } } })
const nobody = (owner) => owner ?? { name: 'nobody' }

it('gives null to a converter that asks for it, wherever the schema is', async () => {
  const Owner = { ...person, nullable: true }
  const history = [[schema(Owner).had({ nullable: false }), schema(Owner).down(nobody, { nulls: true })]]
  expect(await answer(history, petOf(Owner), { owner: null, past: [{ name: 'a' }, null] })).toEqual({
    owner: { name: 'nobody' },
    past: [{ name: 'a' }, { name: 'nobody' }],
  })
  expect(await answer(history, petOf(Owner), {})).toEqual({})
  expect(await answer(history, Owner, null)).toEqual({ name: 'nobody' })
})

it('does so on the way up, and takes null back on the way down', async () => {
  const down = (owner) => (owner.name === 'nobody' ? null : owner)
  const instructions = [
    schema(person).had({ nullable: true }),
    schema(person).up(async (owner) => nobody(owner), { nulls: true }),
    schema(person).down(down, { nulls: true, lossy: 'Nobody is null.' }),
  ]
  const { app, post, seen } = await echoApp([instructions], petOf(person))
  expect((await post({ owner: null })).json()).toEqual({ owner: null })
  expect(seen).toEqual([{ owner: { name: 'nobody' } }])
  await verify(app, { strict: true })
})

it('spares any other converter', async () => {
  const Owner = { ...person, nullable: true }
  const history = [[schema(Owner).down((owner) => ({ ...owner, name: 'hidden' }))]]
  expect(await answer(history, petOf(Owner), { past: [null, { name: 'a' }] })).toEqual({
    past: [null, { name: 'hidden' }],
  })
})
