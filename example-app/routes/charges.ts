import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { createWithEvent } from '../events.js'
import { newId } from '../new-id.js'
import { ById, Charge, NewCharge, Page } from '../schemas.js'

const tags = ['Charges']

export const chargeRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post(
    '/charges',
    { schema: { tags, summary: 'Charge a customer', body: NewCharge, response: { 201: Charge } } },
    async ({ body }, reply) => {
      const amount = body.line_items.reduce((sum, item) => sum + item.quantity * item.unit_amount, 0)
      const charge = await createWithEvent(app, async (sql) => {
        await sql.find('customer', body.customer)
        return sql.one<Charge>(
          'insert into charges (id, customer, currency, line_items, amount) values ($1, $2, $3, $4, $5) returning *',
          [newId('ch'), body.customer, body.currency, JSON.stringify(body.line_items), amount],
        )
      })
      return reply.code(201).send(charge)
    },
  )

  app.get(
    '/charges',
    {
      schema: {
        tags,
        summary: 'List charges',
        querystring: Page,
        response: { 200: Type.Object({ data: Type.Array(Charge) }) },
      },
    },
    async ({ query }) => ({
      data: await app.database.all<Charge>('select * from charges order by created_at desc limit $1', [query.limit]),
    }),
  )

  app.get(
    '/charges/:id',
    { schema: { tags, summary: 'Read a charge', params: ById, response: { 200: Charge } } },
    ({ params }) => app.database.find<Charge>('charge', params.id),
  )
}
