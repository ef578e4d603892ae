import DataLoader from 'dataloader'
import fc from 'fast-check'
import { schema } from 'fastify-api-versions'
import { detectVersion, migrateMany, pack, unpack } from 'fastify-api-versions/data'
import { testMigration, verify } from 'fastify-api-versions/testing'
import ts from 'typescript'
import { describe, expect, it } from 'vitest'
import { build, bundle, deepFreeze, V1, V2 } from '../support/app.js'
import { randomHistory } from '../support/random-history.js'
import { Customer, customer, List, Order, order, table, tick } from './support.js'

const embedding = (fill) => bundle([[schema(Order).field('customer').existedAs(Customer, { fill })]])
const old = (id) => ({ ...order(id), customer: customer(`c${id}`) })

describe('migrateAsync', () => {
  it('awaits one query for a list, and also serves a plan without a look-up', async () => {
    const { queries, load } = table()
    const versions = embedding(async ({ customerId }) => load(customerId))
    expect(await versions.migrateAsync(List(Order), [order(1), order(2)], { to: V1 })).toEqual([old(1), old(2)])
    expect(await versions.migrateAsync(Order, old(1), { from: V1 })).toEqual(order(1))
    expect(versions.migrate(Order, old(1), { from: V1 })).toEqual(order(1))
    expect(queries).toEqual([['c1', 'c2']])
  })

  it('rejects for a wrong version, a failed look-up and a result that does not fit', async () => {
    const migrate = (fill, to = V1) => embedding(fill).migrateAsync(Order, order(1), { to })
    await expect(migrate(tick, 'never')).rejects.toMatchObject({ code: 'API_VERSION_INVALID' })
    await expect(migrate(async () => Promise.reject(new Error('down')))).rejects.toMatchObject({
      code: 'API_MIGRATION_FAILED',
      cause: { message: 'down' },
    })
    await expect(migrate(async () => ({ id: 'c1' }))).rejects.toThrow('name')
  })

  it('is what migrate says to use, before it starts a look-up that it knows of', async () => {
    const { queries, load } = table()
    const source = 'return async (order) => load(order.customerId)'
    const lowered = new Function('load', ts.transpile(source, { target: ts.ScriptTarget.ES2015 }))(load)
    for (const fill of [async ({ customerId }) => load(customerId), lowered])
      expect(() => embedding(fill).migrate(List(Order), [], { to: V1 })).toThrow(/Change2025.*versions\.migrateAsync/)
    expect(await embedding(lowered).migrateAsync(Order, order(1), { to: V1 })).toEqual(old(1))
    expect(queries).toHaveLength(1)
    expect(() => embedding(() => Promise.reject()).migrate(Order, order(1), { to: V1 })).toThrow('migrateAsync')
  })

  it('gives what the same converters give without waiting, from as many calls', () => {
    const property = fc.asyncProperty(fc.gen(), async (g) => {
      const { lists, schemas, value } = randomHistory(g, { lossless: false })
      const outcome = async (wrappers, method) => {
        let calls = 0
        const wrap = (code) =>
          wrappers[g(fc.nat, { max: wrappers.length - 1 })]((given) => {
            calls++
            return code(given)
          })
        const wrapAll = (each) =>
          Object.fromEntries(
            Object.entries(each).map(([key, part]) => [key, typeof part === 'function' ? wrap(part) : part]),
          )
        const versions = bundle(
          lists.map((list) => list.map(wrapAll)),
          { schemas },
        )
        const down = await versions[method]('S0', deepFreeze(value), { to: V1 })
        const up = await versions[method]('S0', deepFreeze(down), { from: V1 })
        return JSON.stringify({ down, up, calls })
      }
      const plain = (code) => code
      const declared = (code) => async (given) => code(await given)
      const promising = (code) => (given) => Promise.resolve(given).then(code)
      const expected = await outcome([plain], 'migrate')
      expect(await outcome([plain, declared, declared], 'migrateAsync')).toBe(expected)
      expect(await outcome([plain, promising], 'migrateAsync')).toBe(expected)
    })
    return fc.assert(property, { seed: 15, numRuns: Number(process.env.PROPERTY_RUNS ?? 40), endOnFailure: true })
  })
})

describe('stored data', () => {
  const versions = bundle(
    [
      [
        schema(Order)
          .field('customerId')
          .had({}, { up: async (id) => (await table().load(id)).name }),
      ],
    ],
    {
      schemas: [Order],
    },
  )
  const packed = { $type: 'Order', $version: V1, data: order(1) }
  const upper = { id: 1, customerId: 'C1' }

  it('is awaited by migrateMany, packed or not', async () => {
    const results = []
    for await (const each of migrateMany(versions, Order, [order(1), packed], { from: V1 })) results.push(each)
    expect(results).toEqual([upper, { ...packed, $version: V2, data: upper }])
  })

  it('is refused clearly by what cannot wait', () => {
    expect(() => unpack(versions, packed)).toThrow(/Change2025.*migrateMany or versions\.migrateAsync/)
    expect(() => pack(versions, Order, order(1), { version: V1 })).toThrow('cannot wait')
    expect(() => detectVersion(versions, Order, order(1), { unique: true })).toThrow('Name the one')
  })
})

describe('the guard', () => {
  const listing = (app) => app.get('/', { schema: { response: { 200: List(Order) } } }, async () => [])

  it('testMigration returns a promise where it has to wait', async () => {
    const versions = embedding(async ({ customerId }) => customer(customerId))
    await testMigration(versions, Order, [[order(1), old(1)]], { to: V1, reversible: true })
    await expect(testMigration(versions, Order, [[order(1), old(2)]], { to: V1 })).rejects.toThrow('1 of 1 migrations')
  })

  it('verify awaits a look-up, with the request that it is given', async () => {
    const app = await build(
      embedding(async ({ customerId }, { request }) => request.customers.load(customerId)),
      listing,
    )
    const customers = new DataLoader(async (ids) => ids.map(customer))
    expect((await verify(app, { strict: true, request: { customers } })).warnings).toEqual([])
    await expect(verify(app)).rejects.toThrow('give `verify` a `request`')
  })

  it('verify checks the awaited value, and what is read after the await', async () => {
    await expect(
      verify(
        await build(
          embedding(async () => ({ id: '' })),
          listing,
        ),
      ),
    ).rejects.toThrow('name')
    const misspelled = async (row) => {
      await tick()
      return customer(row.costumerId ?? '')
    }
    const { warnings } = await verify(await build(embedding(misspelled), listing))
    expect(warnings).toMatchObject([{ kind: 'undeclared', reason: expect.stringContaining('costumerId') }])
  })
})
