import { Type } from '@sinclair/typebox'
import Fastify from 'fastify'
import { apiVersions, schema, Version, VersionBundle, VersionChange } from 'fastify-api-versions'
import { onTestFinished } from 'vitest'

export const literals = (...members) => Type.Union(members.map((member) => Type.Literal(member)))

const Item = Type.Object({ sku: Type.String(), quantity: Type.Integer({ minimum: 1, maximum: 50 }) }, { $id: 'Item' })

export const Order = Type.Object(
  {
    id: Type.String(),
    cents: Type.Integer({ minimum: 0, maximum: 1_000_000 }),
    status: literals('open', 'paid', 'disputed'),
    note: Type.Optional(Type.String({ maxLength: 200 })),
    coupon: Type.Optional(Type.Union([Type.String(), Type.Null()])),
    tags: Type.Optional(Type.Array(Type.String(), { maxItems: 10 })),
    items: Type.Array(Item),
  },
  { $id: 'Order' },
)

export function change(name, instructions) {
  return {
    [name]: class extends VersionChange {
      description = name
      instructions = instructions
    },
  }[name]
}

/** Four versions. The change under test lies between two sound ones, so that a failure has to pick the right one. */
export async function ordersApp(instructions, { handler = () => ({}) } = {}) {
  const versions = new VersionBundle({
    versions: [
      new Version('2025-03-01', { changes: [change('RenameId', [schema(Order).field('id').had({ name: 'key' })])] }),
      new Version('2025-02-01', { changes: [change('Suspect', instructions)] }),
      new Version('2025-01-01', { changes: [change('RenameSku', [schema(Item).field('sku').had({ name: 'code' })])] }),
      new Version('2024-01-01'),
    ],
  })
  const app = Fastify()
  onTestFinished(() => app.close())
  await app.register(apiVersions, { versions })
  app.post('/orders', { schema: { body: Order, response: { 201: Order } } }, handler)
  const querystring = Type.Object({ limit: Type.Optional(Type.Integer({ minimum: 1, maximum: 100 })) })
  const response = { 200: Type.Object({ data: Type.Array(Order) }), 404: Type.Object({ message: Type.String() }) }
  app.get('/orders', { schema: { querystring, response } }, handler)
  return app
}
