import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { createWithEvent } from '../events.js'
import { newId } from '../new-id.js'
import { ById, Customer, NewCustomer, Page } from '../schemas.js'

const tags = ['Customers']

export const customerRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post(
    '/customers',
    { schema: { tags, summary: 'Create a customer', body: NewCustomer, response: { 201: Customer } } },
    async ({ body }, reply) => {
      const customer = await createWithEvent(app, (sql) =>
        sql.one<Customer>(
          'insert into customers (id, email, first_name, last_name) values ($1, $2, $3, $4) returning *',
          [newId('cus'), body.email, body.first_name, body.last_name],
        ),
      )
      return reply.code(201).send(customer)
    },
  )

  app.get(
    '/customers',
    {
      schema: {
        tags,
        summary: 'List customers',
        querystring: Page,
        response: { 200: Type.Object({ data: Type.Array(Customer) }) },
      },
    },
    async ({ query }) => ({
      data: await app.database.all<Customer>('select * from customers order by created_at desc limit $1', [
        query.limit,
      ]),
    }),
  )

  app.get(
    '/customers/:id',
    { schema: { tags, summary: 'Read a customer', params: ById, response: { 200: Customer } } },
    ({ params }) => app.database.find<Customer>('customer', params.id),
  )
}
