import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import Fastify, { type FastifyInstance } from 'fastify'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import buildApp from '../../example-app/app.js'
import { call, NEWEST, OLDEST, VERSIONS } from './client.js'

const subscriber = Fastify()
const webhooks = []
let subscriberStatus = 200
const warnings = []
let app: FastifyInstance
let url: string

beforeAll(async () => {
  subscriber.post('/', async ({ headers, body }, reply) => {
    webhooks.push({ version: headers['x-api-version'], body })
    return reply.code(subscriberStatus).send()
  })
  app = await buildApp({
    subscriber: { url: await subscriber.listen({ host: '127.0.0.1', port: 0 }), version: OLDEST },
    logger: { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line)) } },
  })
  url = await app.listen({ host: '127.0.0.1', port: 0 })
})

afterAll(async () => {
  await app?.close()
  await subscriber.close()
})

function problems(schema, value) {
  const validate = addFormats(new Ajv2020({ strict: false })).compile(schema)
  return validate(value) ? [] : validate.errors
}

/** Calls a route, and holds the answer to what that version's own document says of it. */
async function documented(version, route, { id, body } = {}) {
  const answer = await call(url + route.replace('{id}', id), { version, body })
  const { paths, components } = (await call(`${url}/openapi.json`, { version })).body
  const { responses } = paths[route][body ? 'post' : 'get']
  expect(Object.keys(responses)).toContain(String(answer.status))
  expect(problems({ ...responses[answer.status].content['application/json'].schema, components }, answer.body)).toEqual(
    [],
  )
  expect(answer.version).toBe(version)
  return answer
}

async function chargeOf1000() {
  const line_items = [{ description: 'Tape', quantity: 2, unit_amount: 500 }]
  const { body } = await call(`${url}/charges`, {
    version: NEWEST,
    body: { buyer: 'cus_ada', currency: 'usd', line_items },
  })
  return body.id
}

describe('customers', () => {
  it('reads a customer of the oldest version back in all six', async () => {
    const email = 'grace@example.com'
    const created = await documented(OLDEST, '/customers', { body: { name: 'Grace Murray Hopper', email } })
    const { id, created_at } = created.body

    for (const version of VERSIONS) {
      const name =
        version === OLDEST ? { name: 'Grace Murray Hopper' } : { first_name: 'Grace', last_name: 'Murray Hopper' }
      const locale = version === NEWEST && { locale: 'en' }
      const { body } = await documented(version, '/customers/{id}', { id })
      expect(body).toEqual({ id, object: 'customer', email, ...name, ...locale, created_at })
      expect((await documented(version, '/customers')).body.data).toContainEqual(body)
    }
  })

  it('keeps a name of one word', async () => {
    const { body } = await documented(OLDEST, '/customers', { body: { name: 'Euclid', email: 'e@example.com' } })
    expect(body.name).toBe('Euclid')
  })

  it("refuses a bad body in the field names of the client's version", async () => {
    const body = { email: 'grace@example.com' }
    expect(await call(`${url}/customers`, { version: OLDEST, body })).toMatchObject({
      status: 400,
      body: { message: "body must have required property 'name'" },
    })
    expect((await call(`${url}/customers`, { version: NEWEST, body })).body.message).toContain("'first_name'")
  })

  it('refuses text that the database cannot hold', async () => {
    const answer = await call(`${url}/customers`, { version: OLDEST, body: { name: 'a\0', email: 'a@example.com' } })
    expect(answer).toMatchObject({ status: 400, body: { code: 'UNSTORABLE' } })
  })

  it('answers 404 for an unknown customer', async () => {
    const answer = await call(`${url}/customers/cus_nobody`, { version: OLDEST })
    expect(answer).toMatchObject({ status: 404, body: { message: 'There is no customer "cus_nobody"' } })
  })
})

describe.each([
  { version: '2023-03-01', count: 'qty', path: 'refund', partly: 'succeeded', created: 200, excess: 200 },
  { version: '2023-09-15', count: 'qty', path: 'refund', partly: 'succeeded', created: 200, excess: 200 },
  { version: '2024-04-10', count: 'quantity', path: 'refund', partly: 'succeeded', created: 200, excess: 200 },
  {
    version: '2024-11-20',
    count: 'quantity',
    path: 'refunds',
    partly: 'partially_refunded',
    created: 200,
    excess: 200,
  },
  {
    version: '2025-06-01',
    count: 'quantity',
    path: 'refunds',
    partly: 'partially_refunded',
    created: 201,
    excess: 409,
  },
])('charges at $version', ({ version, count, path, partly, created, excess }) => {
  it(`counts line items in ${count}, also within a list of charges`, async () => {
    const line_items = [{ description: 'Relay', [count]: 3, unit_amount: 250 }]
    const { status, body } = await documented(version, '/charges', {
      body: { customer: 'cus_ada', currency: 'eur', line_items },
    })
    expect([status, body.amount, body.line_items]).toEqual([created, 750, line_items])
    expect((await documented(version, '/charges')).body.data).toContainEqual(body)
  })

  it(`refunds at /${path} alone, after which the charge is ${partly}`, async () => {
    const id = await chargeOf1000()
    const body = { amount: 400 }
    const other = path === 'refund' ? 'refunds' : 'refund'

    expect((await call(`${url}/charges/${id}/${other}`, { version, body })).status).toBe(404)
    const refund = await documented(version, `/charges/{id}/${path}`, { id, body })
    expect(refund.status).toBe(created)
    expect((await documented(version, '/charges/{id}/refunds', { id })).body.data).toEqual([refund.body])
    expect((await documented(version, '/charges/{id}', { id })).body).toMatchObject({
      status: partly,
      amount_refunded: 400,
    })
  })

  it(`answers ${excess} to a refund of more than the charge`, async () => {
    const id = await chargeOf1000()
    expect((await call(`${url}/charges/${id}/${path}`, { version, body: { amount: 5000 } })).status).toBe(excess)
    expect((await call(`${url}/charges/${id}`, { version })).body.amount_refunded).toBe(excess === 200 ? 1000 : 0)
  })
})

describe('events', () => {
  it("stores an event once, in head, and lists it in the caller's version", async () => {
    const { body: customer } = await call(`${url}/customers`, {
      version: OLDEST,
      body: { name: 'Alan Turing', email: 'alan@example.com' },
    })

    const rows = await app.database.all("select payload from events where payload->'data'->>'id' = $1", [customer.id])
    expect(rows.map(({ payload }) => payload.data.first_name)).toEqual(['Alan'])
    for (const version of VERSIONS) {
      const [event] = (await documented(version, '/events')).body.data
      expect(event.type).toBe('customer.created')
      expect(event.data).toEqual((await call(`${url}/customers/${customer.id}`, { version })).body)
    }
  })

  it('opens an event that a release with an older head stored', async () => {
    const created_at = '2023-04-01T00:00:00.000Z'
    const data = { id: 'cus_old', object: 'customer', email: 'c@example.com', name: 'Charles Babbage', created_at }
    await app.database.all('insert into events (version, payload) values ($1, $2)', [
      OLDEST,
      JSON.stringify({ id: 'evt_old', object: 'event', type: 'customer.created', data, created_at }),
    ])

    const [event] = (await documented(NEWEST, '/events')).body.data
    expect(event.data).toMatchObject({ id: 'cus_old', first_name: 'Charles', last_name: 'Babbage' })
  })

  it.each(VERSIONS)('publishes a JSON Schema that every event of %s fits', async (version) => {
    const { $schema, ...schema } = (await call(`${url}/events/schema`, { version })).body
    const { data } = (await call(`${url}/events?limit=100&page_size=100`, { version })).body

    expect(new Set(data.map(({ type }) => type)).size).toBe(3)
    expect(data.flatMap((event) => problems(schema, event))).toEqual([])
    const other = await call(`${url}/events?limit=100&page_size=100`, { version: version === OLDEST ? NEWEST : OLDEST })
    expect(
      problems(
        schema,
        other.body.data.find(({ id }) => id === 'evt_ada'),
      ),
    ).not.toEqual([])
  })

  it("posts a webhook in the subscriber's version, whatever version caused it", async () => {
    const id = await chargeOf1000()
    await app.webhooks.settled()

    const [event] = (await call(`${url}/events`, { version: OLDEST })).body.data
    expect(event.data.line_items).toEqual([{ description: 'Tape', qty: 2, unit_amount: 500 }])
    expect(webhooks.filter(({ body }) => body.data.id === id)).toEqual([{ version: OLDEST, body: event }])
  })

  it('logs a refused webhook, and keeps the charge', async () => {
    subscriberStatus = 503
    onTestFinished(() => {
      subscriberStatus = 200
    })
    const id = await chargeOf1000()
    await app.webhooks.settled()

    expect(warnings.at(-1)).toMatchObject({
      msg: 'webhook not delivered',
      err: { message: 'The subscriber answered 503' },
    })
    expect((await call(`${url}/charges/${id}`, { version: NEWEST })).status).toBe(200)
  })
})

describe('the oldest clients', () => {
  const get = async (path, version = OLDEST) => (await call(url + path, { version })).body
  const put = (id, body, version = OLDEST) => call(`${url}/customers/${id}`, { method: 'PUT', version, body })
  const maryAnn = { email: 'mary@example.com', first_name: 'Mary Ann', last_name: 'Evans', locale: 'fr' }
  const create = async () => (await call(`${url}/customers`, { version: NEWEST, body: maryAnn })).body

  it('expand a field by the name that they know', async () => {
    const [ada, newer] = [await get('/customers/cus_ada'), await get('/customers/cus_ada', NEWEST)]
    expect((await get('/charges/ch_cards?expand=customer')).expanded).toEqual({ customer: ada })
    expect((await get('/charges?expand=customer')).data[0].expanded).toEqual({ customer: ada })
    expect((await get('/charges/ch_cards?expand=buyer', NEWEST)).expanded).toEqual({ buyer: newer })
    expect(await get('/charges/ch_cards')).not.toHaveProperty('expanded')
    expect(await get('/charges/ch_cards?expand=buyer')).toMatchObject({ statusCode: 400 })
  })

  it.each([
    [OLDEST, 'limit', 'customer'],
    [NEWEST, 'page_size', 'buyer'],
  ])('follow links through every charge, as at %s', async (version, size, field) => {
    await Promise.all([chargeOf1000(), chargeOf1000()])
    const all = await get(`/charges?${size}=100&expand=${field}`, version)
    const pages = []
    for (let next = `/charges?${size}=2&expand=${field}`; next; ) {
      const { body, headers } = await call(url + next, { version })
      pages.push(body.data)
      next = body.next
      expect(headers.get('link')?.match(/<([^>]*)>; rel="next"/)?.[1]).toBe(next)
    }
    expect([pages.length, pages.flat()]).toEqual([Math.ceil(all.data.length / 2), all.data])
    expect(await get('/charges?starting_after=ch_nothing', version)).toMatchObject({ statusCode: 404 })
  })

  it('get the line items of a whole list from one query', async () => {
    await Promise.all([chargeOf1000(), chargeOf1000()])
    const queries = vi.spyOn(app.database, 'all')
    onTestFinished(() => queries.mockRestore())
    const lookUps = () => queries.mock.calls.filter(([text]) => text.includes('line_items')).length

    expect((await get('/charges', NEWEST)).data[0]).not.toHaveProperty('line_items')
    expect(lookUps()).toBe(0)
    const { data } = await get('/charges?limit=100')
    expect([lookUps(), queries.mock.calls.length]).toEqual([1, 3])
    expect(data).toEqual(await Promise.all(data.map(({ id }) => get(`/charges/${id}`))))
  })

  it('put a customer back and change only what they edit', async () => {
    const stored = await create()
    const read = await get(`/customers/${stored.id}`)
    for (const [edit, expected] of [
      [{}, {}],
      [{ email: 'george@example.com' }, { email: 'george@example.com' }],
      [{ name: 'George Eliot' }, { first_name: 'George', last_name: 'Eliot' }],
    ]) {
      expect(await put(stored.id, { ...read, ...edit })).toMatchObject({ status: 200, body: { ...read, ...edit } })
      expect(await get(`/customers/${stored.id}`, NEWEST)).toEqual({ ...stored, ...expected })
    }
    expect((await put(stored.id, { ...maryAnn, locale: 'en' }, NEWEST)).body.locale).toBe('en')
    expect((await put('cus_nobody', read)).status).toBe(404)
  })

  it('are sent no event that they lack, and still get full pages', async () => {
    const { id } = await create()
    const logged = warnings.length
    await put(id, { ...maryAnn, locale: 'pt' }, NEWEST)
    await app.webhooks.settled()

    expect(webhooks.flatMap(({ body }) => (body.data.id === id ? body.type : []))).toEqual(['customer.created'])
    expect(warnings).toHaveLength(logged)
    expect((await get('/events?limit=1')).data).toMatchObject([{ type: 'customer.created', data: { id } }])
    expect((await get('/events?page_size=1', NEWEST)).data).toMatchObject([{ type: 'customer.updated', data: { id } }])
  })
})

describe('API keys', () => {
  const ada = (options) => call(`${url}/customers/cus_ada`, options)
  const upgrade = (key, version) => call(`${url}/api-key/upgrade`, { key, body: { version } })

  it('serves each key the version that it is pinned to', async () => {
    expect(await ada({ key: 'key_old' })).toMatchObject({ version: OLDEST, body: { name: 'Ada Lovelace' } })
    expect(await ada({ key: 'key_new' })).toMatchObject({ version: '2025-06-01', body: { first_name: 'Ada' } })
  })

  it('lets the header override the pin, for that request alone', async () => {
    expect(await ada({ key: 'key_new', version: OLDEST })).toMatchObject({ body: { name: 'Ada Lovelace' } })
    expect((await ada({ key: 'key_new' })).version).toBe('2025-06-01')
  })

  it('routes a pinned key to the path of its version', async () => {
    const refund = `${url}/charges/${await chargeOf1000()}/refund`
    expect((await call(refund, { key: 'key_old', body: { amount: 1 } })).status).toBe(200)
    expect((await call(refund, { key: 'key_new', body: { amount: 1 } })).status).toBe(404)
  })

  it('warns a key on the deprecated version', async () => {
    expect((await ada({ key: 'key_old' })).headers.get('sunset')).toBe('Thu, 01 Jan 2099 00:00:00 GMT')
  })

  it('upgrades a pin, to a date even when asked for the latest', async () => {
    onTestFinished(() => app.database.all("update api_keys set pinned_version = $1 where name = 'Old shop'", [OLDEST]))

    expect((await upgrade('key_old', '2024-04-10')).body).toEqual({ name: 'Old shop', pinned_version: '2024-04-10' })
    expect(await ada({ key: 'key_old' })).toMatchObject({ version: '2024-04-10', body: { first_name: 'Ada' } })
    await upgrade('key_old', 'latest')
    expect((await call(`${url}/api-key`, { key: 'key_old' })).body.pinned_version).toBe(NEWEST)
  })

  it('refuses a downgrade and a version that does not exist', async () => {
    expect(await upgrade('key_new', OLDEST)).toMatchObject({ status: 409, body: { code: 'DOWNGRADE' } })
    expect(await upgrade('key_new', 'banana')).toMatchObject({ status: 400, body: { code: 'API_VERSION_INVALID' } })
    expect((await ada({ key: 'key_new' })).version).toBe('2025-06-01')
  })

  it('refuses a wrong key, an upgrade with no key, and a request with neither key nor version', async () => {
    expect((await ada({ key: 'key_wrong' })).status).toBe(401)
    expect((await call(`${url}/api-key/upgrade`, { version: NEWEST, body: { version: NEWEST } })).status).toBe(401)
    expect(await ada()).toMatchObject({ status: 400, body: { code: 'API_VERSION_MISSING' } })
  })
})
