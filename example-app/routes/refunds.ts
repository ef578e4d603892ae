import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { RefuseExcessRefunds } from '../changes/refuse-excess-refunds.js'
import { ExcessRefund } from '../errors.js'
import { saveWithEvent } from '../events.js'
import { newId } from '../new-id.js'
import { ById, type Charge, NewRefund, Refund } from '../schemas.js'

const tags = ['Refunds']

export const refundRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post(
    '/charges/:id/refunds',
    { schema: { tags, summary: 'Refund a charge', params: ById, body: NewRefund, response: { 201: Refund } } },
    async (request, reply) => {
      const refund = await saveWithEvent(app, 'refund.created', async (sql) => {
        const charge = await sql.find<Charge>('charge', request.params.id, 'for update')
        const left = charge.amount - charge.amount_refunded
        if (left === 0 || (request.body.amount > left && RefuseExcessRefunds.isApplied(request))) {
          throw new ExcessRefund(left)
        }

        const amount = Math.min(request.body.amount, left)
        await sql.all('update charges set amount_refunded = amount_refunded + $2 where id = $1', [charge.id, amount])
        return sql.one<Refund>('insert into refunds (id, charge, amount) values ($1, $2, $3) returning *', [
          newId('re'),
          charge.id,
          amount,
        ])
      })
      return reply.code(201).send(refund)
    },
  )

  app.get(
    '/charges/:id/refunds',
    {
      schema: {
        tags,
        summary: 'List the refunds of a charge',
        params: ById,
        response: { 200: Type.Object({ data: Type.Array(Refund) }) },
      },
    },
    async ({ params }) => {
      await app.database.find('charge', params.id)
      return {
        data: await app.database.all<Refund>('select * from refunds where charge = $1 order by created_at desc', [
          params.id,
        ]),
      }
    },
  )
}
