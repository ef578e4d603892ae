// The app that the lock beside it was written for. Users keep such locks for good, so neither may be edited.
import { randomUUID } from 'node:crypto'
import Fastify from 'fastify'
import {
  apiVersions,
  endpoint,
  everyEndpoint,
  schema,
  Version,
  VersionBundle,
  VersionChange,
} from 'fastify-api-versions'

const text = { type: 'string' }
const whole = { type: 'integer' }
const Line = {
  $id: 'Line',
  type: 'object',
  required: ['sku', 'quantity'],
  properties: { sku: text, quantity: whole, gift: { type: 'boolean' }, fragile: { type: 'boolean' } },
}
const Order = {
  $id: 'Order',
  type: 'object',
  required: ['cents', 'state', 'first', 'last', 'region', 'label'],
  properties: {
    cents: whole,
    state: { type: 'string', enum: ['open', 'paid', 'void', 'disputed'] },
    first: text,
    last: text,
    region: text,
    label: text,
    note: text,
    channels: { type: 'array', items: { type: 'string', enum: ['web', 'phone', 'app'] } },
    lines: { type: 'array', items: Line },
  },
}
const Visit = {
  $id: 'Visit',
  type: 'object',
  required: ['at', 'day', 'id', 'server', 'tenant', 'minutes', 'hour'],
  properties: { at: whole, day: text, id: text, server: text, tenant: text, minutes: whole, hour: whole },
}
const Coupon = { $id: 'Coupon', type: 'object', required: ['rate'], properties: { rate: { type: 'number' } } }

const STATES = ['open', 'paid', 'void', 'disputed']
const SERVER = randomUUID()

class CountCents extends VersionChange {
  description = 'Prices are in cents, and states are words.'
  instructions = [
    schema(Order)
      .field('cents')
      .had(
        { name: 'price', schema: { type: 'number' } },
        { up: (price) => Math.round(price * 100), down: (cents) => cents / 100 },
      ),
    schema(Order)
      .field('state')
      .had(
        { schema: { type: 'integer', enum: [0, 1, 2, 3] } },
        { up: (code) => STATES[code], down: (state) => STATES.indexOf(state) },
      ),
  ]
}

class SplitName extends VersionChange {
  description = 'The name has two parts, and an order has a region and a label.'
  instructions = [
    schema(Order).field('region').didntExist({ fill: 'eu' }),
    schema(Order)
      .field('label')
      .didntExist({ fill: (order) => order.note ?? 'none' }),
    schema(Order)
      .fields('first', 'last')
      .were(
        { name: text },
        {
          up: ({ name }) => ({ first: name.split(' ')[0], last: name.split(' ').slice(1).join(' ') }),
          down: ({ first, last }) => ({ name: `${first} ${last}`.trim() }),
        },
      ),
  ]
}

class StampVisits extends VersionChange {
  description = 'A visit says when, where and for whom.'
  instructions = [
    schema(Visit)
      .field('at')
      .didntExist({ fill: () => Date.now() }),
    schema(Visit)
      .field('day')
      .didntExist({ fill: new Date().toISOString().slice(0, 10) }),
    schema(Visit)
      .field('id')
      .didntExist({ fill: () => randomUUID() }),
    schema(Visit).field('server').didntExist({ fill: SERVER }),
    schema(Visit)
      .field('tenant')
      .didntExist({ fill: (_, { request }) => request.headers.host.toLowerCase() }),
    schema(Visit)
      .field('hour')
      .didntExist({ fill: (visit) => new Date(visit.seconds * 1000).getHours() }),
    schema(Visit)
      .field('minutes')
      .had({ name: 'seconds' }, { up: (seconds) => Math.ceil(seconds / 60) }),
  ]
}

class TidyLines extends VersionChange {
  description = 'Lines have plainer names and a limit, and orders come from the app too.'
  instructions = [
    schema(Line).field('gift').had({ name: 'is_gift' }),
    schema(Line).field('fragile').had({ name: 'is_fragile' }),
    schema(Line)
      .validator((line) => (line.quantity > 50 ? 'Order at most 50.' : undefined))
      .didntExist(),
    schema(Order).field('channels').member('app').didntExist({ as: 'web' }),
  ]
}

class TidyRoutes extends VersionChange {
  description = 'Lists are longer, and errors have a new form.'
  instructions = [
    endpoint('GET', '/lines').convertRequest((request) => {
      request.query.limit = Math.min(request.query.limit ?? 10, 100)
      request.headers['x-tenant'] = request.headers['x-account']
    }),
    endpoint('GET', '/lines').convertResponse(async (response) => {
      response.headers['x-total'] = String(response.body.length)
    }),
    endpoint('POST', '/orders').had({ statusCode: { 409: 422 } }),
    endpoint('POST', '/coupons')
      .body.validator((coupon) => (coupon.rate < 0 ? 'A rate is positive.' : undefined))
      .existed(),
    everyEndpoint().convertResponse(
      (response) => {
        if (response.statusCode === 400) response.body = { error: response.body.message }
      },
      { errors: true },
    ),
  ]
}

const versions = new VersionBundle({
  versions: [
    new Version('2025-06-01', { changes: [TidyLines, TidyRoutes] }),
    new Version('2025-01-01', { changes: [CountCents, SplitName, StampVisits] }),
    new Version('2024-01-01'),
  ],
})

export default async function build() {
  const app = Fastify()
  await app.register(apiVersions, { versions, docs: false })
  const handler = async () => ({})
  const lines = { 200: { type: 'array', items: Line } }
  const querystring = { type: 'object', properties: { limit: whole } }
  app.post('/orders', { schema: { body: Order, response: { 201: Order } } }, handler)
  app.get('/lines', { schema: { querystring, response: lines } }, handler)
  app.route({ method: 'QUERY', url: '/lines', schema: { body: Coupon, response: lines }, handler })
  app.post('/visits', { schema: { body: Visit, response: { 204: { type: 'null' } } } }, handler)
  app.post('/coupons', { schema: { body: Coupon, response: { 201: Coupon } } }, handler)
  return app
}
