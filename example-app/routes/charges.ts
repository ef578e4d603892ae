import type { FastifyPluginAsyncTypebox } from '@fastify/type-provider-typebox'
import { Type } from '@sinclair/typebox'
import { fieldOf, routeUrl } from 'fastify-api-versions'
import { NotFound } from '../errors.js'
import { saveWithEvent } from '../events.js'
import { newId } from '../new-id.js'
import { ById, Charge, ChargeSummary, type Customer, NewCharge, Page } from '../schemas.js'

const tags = ['Charges']

// The column keeps the name that it was released with.
const SUMMARY = 'id, object, customer as buyer, currency, amount, amount_refunded, status, created_at'

const expand = Type.Optional(fieldOf(Charge, Type.Literal('buyer', { description: 'Adds that object to `expanded`.' })))

export const chargeRoutes: FastifyPluginAsyncTypebox = async (app) => {
  async function expanded<Row extends ChargeSummary>(charges: Row[], field?: 'buyer'): Promise<Row[]> {
    if (field === undefined) return charges
    const ids = charges.map(({ buyer }) => buyer)
    const buyers = await app.database.all<Customer>('select * from customers where id = any($1)', [ids])
    return charges.map((charge) => ({ ...charge, expanded: { buyer: buyers.find(({ id }) => id === charge.buyer) } }))
  }

  app.post(
    '/charges',
    { schema: { tags, summary: 'Charge a customer', body: NewCharge, response: { 201: Charge } } },
    async ({ body }, reply) => {
      const amount = body.line_items.reduce((sum, item) => sum + item.quantity * item.unit_amount, 0)
      const charge = await saveWithEvent(app, 'charge.created', async (sql) => {
        await sql.find('customer', body.buyer)
        return sql.one<Charge>(
          `insert into charges (id, customer, currency, line_items, amount) values ($1, $2, $3, $4, $5)
           returning ${SUMMARY}, line_items`,
          [newId('ch'), body.buyer, body.currency, JSON.stringify(body.line_items), amount],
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
        querystring: Type.Object({ ...Page.properties, starting_after: Type.Optional(Type.String()), expand }),
        response: {
          200: Type.Object({
            data: Type.Array(ChargeSummary),
            next: Type.Optional(routeUrl(Type.String({ description: 'The next page, if there is one.' }))),
          }),
        },
      },
    },
    async ({ query }, reply) => {
      if (query.starting_after !== undefined) await app.database.find('charge', query.starting_after)
      // One row more than a page tells whether another page follows.
      const rows = await app.database.all<ChargeSummary>(
        `select ${SUMMARY} from charges
         where $2::text is null or (created_at, id) < (select created_at, id from charges where id = $2)
         order by created_at desc, id desc limit $1`,
        [query.page_size + 1, query.starting_after ?? null],
      )
      const data = await expanded(rows.slice(0, query.page_size), query.expand)
      const last = data.at(-1)
      if (!last || rows.length === data.length) return { data }

      // The link is written for head, like the rest of the response.
      const search = new URLSearchParams({ page_size: String(query.page_size), starting_after: last.id })
      if (query.expand) search.set('expand', query.expand)
      const next = `/charges?${search}`
      reply.header('link', `<${next}>; rel="next"`)
      return { data, next }
    },
  )

  app.get(
    '/charges/:id',
    {
      schema: {
        tags,
        summary: 'Read a charge',
        params: ById,
        querystring: Type.Object({ expand }),
        response: { 200: Charge },
      },
    },
    async ({ params, query }) => {
      const rows = await app.database.all<Charge>(`select ${SUMMARY}, line_items from charges where id = $1`, [
        params.id,
      ])
      const [charge] = await expanded(rows, query.expand)
      if (!charge) throw new NotFound('charge', params.id)
      return charge
    },
  )
}
