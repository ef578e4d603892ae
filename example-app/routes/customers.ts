import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { saveWithEvent } from '../events.js'
import { newId } from '../new-id.js'
import { ById, Customer, NewCustomer, Page } from '../schemas.js'
import { versions } from '../versions.js'

const tags = ['Customers']

export const customerRoutes: FastifyPluginAsyncTypebox = async (app) => {
  app.post(
    '/customers',
    { schema: { tags, summary: 'Create a customer', body: NewCustomer, response: { 201: Customer } } },
    async ({ body }, reply) => {
      const customer = await saveWithEvent(app, 'customer.created', (sql) =>
        sql.one<Customer>(
          'insert into customers (id, email, first_name, last_name, locale) values ($1, $2, $3, $4, $5) returning *',
          [newId('cus'), body.email, body.first_name, body.last_name, body.locale],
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
        query.page_size,
      ]),
    }),
  )

  app.get(
    '/customers/:id',
    { schema: { tags, summary: 'Read a customer', params: ById, response: { 200: Customer } } },
    ({ params }) => app.database.find<Customer>('customer', params.id),
  )

  app.put(
    '/customers/:id',
    { schema: { tags, summary: 'Replace a customer', params: ById, body: NewCustomer, response: { 200: Customer } } },
    ({ params, body, apiVersion }) =>
      saveWithEvent(app, 'customer.updated', async (sql) => {
        const stored = await sql.find<Customer>('customer', params.id, 'for update')
        // An older client knows no `locale`, and the oldest cannot tell where a first name ends.
        const merged = versions.merge(NewCustomer, stored, body, { version: apiVersion })
        return sql.one<Customer>(
          'update customers set email = $2, first_name = $3, last_name = $4, locale = $5 where id = $1 returning *',
          [stored.id, merged.email, merged.first_name, merged.last_name, merged.locale],
        )
      }),
  )
}
