import { Type } from '@sinclair/typebox'
import { schema } from 'fastify-api-versions'
import { expect } from 'vitest'
import { at, build, V1 } from '../support/app.js'

export const Person = Type.Object({ name: Type.String(), email: Type.Optional(Type.String()) }, { $id: 'Person' })
export const Line = Type.Object({ quantity: Type.Integer(), sku: Type.String() }, { $id: 'Line' })
export const Pay = Type.Object(
  {
    id: Type.String(),
    amount: Type.Integer(),
    buyer: Person,
    lines: Type.Array(Line),
    tips: Type.Optional(Type.Boolean()),
    by_shop: Type.Optional(Type.Record(Type.String(), Line)),
    metadata: Type.Optional(Type.Object({}, { additionalProperties: true })),
  },
  { $id: 'Pay' },
)

export const renameBuyer = () => schema(Pay).field('buyer').had({ name: 'customer' })
export const renameQuantity = () => schema(Line).field('quantity').had({ name: 'qty' })
export const addTips = () => schema(Pay).field('tips').didntExist()
export const removeFee = () => schema(Pay).field('fee').existedAs(Type.Optional(Type.Integer()))
export const splitName = () =>
  schema(Person)
    .fields('name', 'email')
    .were(
      { contact: Type.String() },
      {
        up: ({ contact }) => ({ name: contact.split(' ')[0], email: contact.split(' ')[1] }),
        down: ({ name, email }) => ({ contact: [name, email].join(' ').trim() }),
      },
    )

/** Sends a query to a route that takes these parameters, and gives what the handler saw, or else the error. */
export async function queryApp(versions, parameters, options = {}) {
  const querystring = Type.Partial(Type.Object(parameters))
  const app = await build(
    versions,
    (app) => app.get('/', { schema: { querystring } }, async ({ query }) => query),
    options,
  )
  const ask = async (search, version = V1) => (await app.inject({ url: `/?${search}`, headers: at(version) })).json()
  return Object.assign(ask, { app })
}

export const refusal = (text) => expect.objectContaining({ statusCode: 400, message: expect.stringContaining(text) })

export const JsonPatch = Type.Array(
  Type.Object({
    op: Type.String(),
    path: Type.String(),
    from: Type.Optional(Type.String()),
    value: Type.Optional(Type.Unknown()),
  }),
  { $id: 'JsonPatch' },
)
