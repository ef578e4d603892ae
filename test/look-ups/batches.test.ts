import { Type } from '@sinclair/typebox'
import { derivedFrom, endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { answer, at, build, bundle, deepFreeze, echoApp, V1, V2 } from '../support/app.js'
import { Customer, customer, Int, List, Obj, Opt, Order, order, Str, table, tick } from './support.js'

const embedded = (load) =>
  schema(Order)
    .field('customer')
    .existedAs(Customer, { fill: async ({ customerId }) => load(customerId) })
const old = (id) => ({ ...order(id), customer: customer(`c${id}`) })

describe('the calls of one instruction make one query', () => {
  it('wherever its schema occurs in a response', async () => {
    const { queries, load } = table()
    const Page = Obj({
      first: Order,
      rows: List(List(Order)),
      byKey: Type.Record(Str(), Order),
      either: List(Type.Union([Str(), Obj({ kind: Type.Literal('order'), order: Order })])),
      pair: Type.Tuple([Str(), Order]),
    })
    const page = (row) => ({
      first: row(1),
      rows: [[row(2), row(3)], []],
      byKey: { a: row(4) },
      either: ['text', { kind: 'order', order: row(5) }],
      pair: ['x', row(6)],
    })
    expect(await answer([[embedded(load)]], Page, deepFreeze(page(order)))).toEqual(page(old))
    expect(queries.map((keys) => keys.toSorted())).toEqual([['c1', 'c2', 'c3', 'c4', 'c5', 'c6']])
  })

  const kinds = {
    had: (find) =>
      schema(Order)
        .field('customerId')
        .had({ name: 'customer' }, { up: find((key) => key), down: find((key) => key) }),
    were: (find) =>
      schema(Order)
        .fields('customerId')
        .were(
          { customer: Str() },
          {
            up: find(
              (row) => row.customer,
              (customerId) => ({ customerId }),
            ),
            down: find(
              (row) => row.customerId,
              (customer) => ({ customer }),
            ),
          },
        ),
  }
  const flip = (key) => (key === key.toLowerCase() ? key.toUpperCase() : key.toLowerCase())
  const styles = {
    async:
      (load) =>
      (keyOf, result = (found) => found) =>
      async (value) =>
        result(await load(keyOf(value))),
    'a plain function':
      (load) =>
      (keyOf, result = (found) => found) =>
      (value) =>
        load(keyOf(value)).then(result),
  }
  for (const [style, finder] of Object.entries(styles))
    it.each(Object.keys(kinds))(`in both directions, for %s written as ${style}`, async (kind) => {
      const { queries, load } = table(flip)
      const { post, seen } = await echoApp([[kinds[kind](finder(load))]], List(Order))
      const sent = [1, 2].map((id) => ({ id, customer: `C${id}` }))
      for (const _ of [1, 2]) {
        expect((await post(sent)).json()).toEqual(sent)
        expect(seen.splice(0)).toEqual([[order(1), order(2)]])
        expect(queries.splice(0)).toEqual([
          ['C1', 'C2'],
          ['c1', 'c2'],
        ])
      }
    })

  it('for a converter on a schema, which edits its own copy after the await', async () => {
    const { queries, load } = table()
    const Shop = Obj({ id: Int(), shared: Obj({ tags: List(Str()) }) }, { $id: 'Shop' })
    const shared = deepFreeze({ tags: Array.from({ length: 70 }, String) })
    const tag = schema(Shop).down(async (shop) => {
      const { name } = await load(`c${shop.id}`)
      shop.shared.tags.splice(0, 70, name)
    })
    const rows = [1, 2, 3].map((id) => ({ id, shared }))
    const tags = (await answer([[tag]], List(Shop), rows)).map((row) => row.shared.tags)
    expect(tags).toEqual([['C1'], ['C2'], ['C3']])
    expect(queries).toHaveLength(1)
  })

  it('in error bodies, JSON text, and around an endpoint converter', async () => {
    const { queries, load } = table()
    const count = endpoint('GET', '/counted').convertResponse((response) => {
      response.headers['x-names'] = response.body.map((row) => row.customer.name).join()
    })
    const app = await build([[embedded(load)], [count]], (app) => {
      const options = { schema: { response: { 200: List(Order), 409: List(Order) } } }
      const rows = [order(1), order(2)]
      app.get('/error', options, (_, reply) => reply.code(409).send(rows))
      app.get('/text', options, (_, reply) => reply.type('application/json').send(JSON.stringify(rows)))
      app.get('/counted', options, async () => rows)
    })
    for (const [url, status, names] of [
      ['/error', 409],
      ['/text', 200],
      ['/counted', 200, 'C1,C2'],
    ]) {
      const response = await app.inject({ url, headers: at(V1) })
      expect([response.statusCode, response.headers['x-names']]).toEqual([status, names])
      expect(response.json()).toEqual([old(1), old(2)])
      expect(queries.splice(0)).toHaveLength(1)
    }
  })

  it('with those for a marked copy', async () => {
    const { queries, load } = table()
    const Both = Obj({ whole: Order, copy: derivedFrom(Order, Type.Composite([Order, Obj({ note: Str() })])) })
    const body = await answer([[embedded(load)]], Both, { whole: order(1), copy: { ...order(2), note: 'n' } })
    expect(body).toEqual({ whole: old(1), copy: { ...old(2), note: 'n' } })
    expect(queries).toHaveLength(1)
  })

  it('when only some values wait for an earlier change', async () => {
    const [first, second] = [table((key) => `${key}!`), table()]
    const Row = Obj({ code: Opt(Str()), id: Int() }, { $id: 'Row' })
    const lists = [
      [
        schema(Row)
          .field('code')
          .had({}, { down: async (code) => first.load(code) }),
      ],
      [schema(Row).down(async (row) => ({ ...row, code: (await second.load(row.code ?? 'none')).name }))],
    ]
    const body = await answer(lists, List(Row), [{ id: 1 }, { id: 2, code: 'a' }])
    expect(body.map(({ code }) => code)).toEqual(['NONE', 'A!'])
    expect([first.queries, second.queries]).toEqual([[['a']], [['none', 'a!']]])
  })

  it('when only some values wait for an inner one of the same change', async () => {
    const [inner, outer] = [table(), table((key) => key)]
    const Box = Obj({ order: Opt(Order) }, { $id: 'Box' })
    const label = schema(Box)
      .field('label')
      .existedAs(Str(), { fill: async (box) => outer.load(box.order?.customer.name ?? 'empty') })
    const body = await answer([[label, embedded(inner.load)]], List(Box), [{}, { order: order(1) }])
    expect(body).toEqual([{ label: 'empty' }, { label: 'C1', order: old(1) }])
    expect(outer.queries).toEqual([['empty', 'C1']])
  })
})

describe('in a recursive schema', () => {
  const Node = Type.Recursive((Self) => Obj({ by: Str(), replies: List(Self) }), { $id: 'Node' })
  const tree = (node) => node('a', [node('b', [node('c', [])]), node('d', [])])
  const head = deepFreeze(tree((by, replies) => ({ by, replies })))

  it.each([
    [
      'fill',
      (load) =>
        schema(Node)
          .field('by2')
          .existedAs(Str(), { fill: async (node) => (await load(node.by)).name }),
    ],
    [
      'were',
      (load) =>
        schema(Node)
          .fields('by')
          .were({ by: Str(), by2: Str() }, { down: async ({ by }) => ({ by, by2: (await load(by)).name }) }),
    ],
    [
      'a converter that edits',
      (load) => [
        schema(Node).field('by2').existedAs(Str()),
        schema(Node).down(async (node) => {
          node.by2 = (await load(node.by)).name
        }),
      ],
    ],
    [
      'a converter that spreads',
      (load) => [
        schema(Node).field('by2').existedAs(Str()),
        schema(Node).down(async (node) => ({ ...node, by2: (await load(node.by)).name })),
      ],
    ],
  ])('all levels share a query, for %s', async (_name, instructions) => {
    const { queries, load } = table()
    const lists = [[instructions(load)].flat(), [schema(Node).field('replies').had({ name: 'kids' })]]
    expect(await answer(lists, Node, head)).toEqual(tree((by, kids) => ({ by, by2: by.toUpperCase(), kids })))
    expect(queries).toHaveLength(1)
  })

  it('two schemas that hold each other cost a query each', async () => {
    const { queries, load } = table((key) => key.toUpperCase())
    const B = { $id: 'B', type: 'object', properties: { id: Str(), a: { $ref: 'A' } } }
    const A = { $id: 'A', type: 'object', properties: { id: Str(), b: B } }
    const named = (id) =>
      schema(id)
        .field('name')
        .existedAs(Str(), { fill: async (each) => load(each.id) })
    const chain = (node) => ({ ...node('a1'), b: { ...node('b1'), a: { ...node('a2'), b: node('b2') } } })
    const body = await answer(
      [[named('A'), named('B')]],
      A,
      chain((id) => ({ id })),
    )
    expect(body).toEqual(chain((id) => ({ id, name: id.toUpperCase() })))
    expect(queries).toHaveLength(2)
  })

  const below = (node) => node.replies.reduce((sum, reply) => sum + reply.size, 1)
  it.each([
    ['by name', async (node) => node.replies.reduce((sum, reply) => sum + reply.size, 1)],
    ['in a helper', async (node) => below(node)],
    ['in a spread', async (node) => below({ ...node })],
    ['in the rest', async ({ by: _, ...rest }) => below(rest)],
    [
      'in a later callback',
      (node) =>
        tick()
          .then(() => ({ ...node }))
          .then(below),
    ],
    ['through a wrapper', async (...args) => below(args[0])],
    ['when bound', (async (node) => below(node)).bind(null)],
  ])('code that reads the inner values %s gets them migrated', async (_name, fill) => {
    const body = await answer([[schema(Node).field('size').existedAs(Int(), { fill })]], Node, head)
    expect([body.size, ...body.replies.map(({ size }) => size)]).toEqual([4, 2, 1])
  })
})

describe('a looked-up value', () => {
  it('migrates on through the older changes, and their look-ups', async () => {
    const [customers, cities] = [table(), table((name) => `${name} City`)]
    const lists = [
      [embedded(customers.load)],
      [schema(Customer).field('name').had({ name: 'title' })],
      [
        schema(Customer)
          .field('city')
          .existedAs(Str(), { fill: async ({ title }) => cities.load(title) }),
      ],
      [schema(Order).field(['customer', 'city']).wasAt('city')],
    ]
    expect(await answer(lists, List(Order), [order(1), order(2)])).toEqual(
      [1, 2].map((id) => ({ ...order(id), customer: { id: `c${id}`, title: `C${id}` }, city: `C${id} City` })),
    )
    expect([customers.queries.length, cities.queries.length]).toEqual([1, 1])
  })

  it('migrates through the rest of its own change, as does a constant', async () => {
    const [customers, cities] = [table(), table((name) => `${name} City`)]
    const instructions = [
      embedded(customers.load),
      schema(Order)
        .field('seller')
        .existedAs(Customer, { fill: customer('s') }),
      schema(Customer)
        .field('city')
        .existedAs(Str(), { fill: async ({ name }) => cities.load(name) }),
    ]
    const [row] = await answer([instructions], List(Order), [order(1), order(2)])
    expect([row.customer.city, row.seller.city]).toEqual(['C1 City', 'S City'])
  })

  it('leaves its field, list or record when it is nothing', async () => {
    const Code = Str({ $id: 'Code' })
    const Codes = Obj({ one: Opt(Code), list: List(Code, { uniqueItems: true }), byKey: Type.Record(Str(), Code) })
    const Name = Obj({ code: Opt(Str()) }, { $id: 'Name' })
    const lists = [
      [schema(Code).down(async (code) => code.toLowerCase())],
      [
        schema(Name)
          .field('code')
          .had({}, { down: async () => undefined }),
      ],
    ]
    const versions = bundle(lists)
    const value = { codes: { one: 'A', list: ['A', 'a', 'B'], byKey: { k: 'B' } }, name: { code: 'x' } }
    expect(await versions.migrateAsync(Obj({ codes: Codes, name: Name }), value, { to: V1 })).toStrictEqual({
      codes: { one: 'a', list: ['a', 'b'], byKey: { k: 'b' } },
      name: {},
    })
  })

  it('is not asked for by a version that does not need it', async () => {
    const { queries, load } = table()
    expect(await answer([[embedded(load)]], Order, order(1), V2)).toEqual(order(1))
    expect(queries).toEqual([])
  })
})

describe('a plain function that returns a promise', () => {
  it('repeats no call, however late the first promise comes', async () => {
    const { queries, load } = table()
    const calls = []
    const lists = [
      [schema(Order).down((row) => void calls.push(`before ${row.id}`))],
      [
        schema(Order)
          .field('customer')
          .existedAs(Customer, {
            fill: (row) => {
              calls.push(`fill ${row.id}`)
              return row.id < 3 ? customer(row.customerId) : load(row.customerId)
            },
          }),
      ],
    ]
    const { post } = await echoApp(lists, List(Order))
    for (const ids of [[1], [1, 2, 3, 4], [4, 1, 3]]) {
      expect((await post(ids.map(old))).json()).toEqual(ids.map(old))
      expect(calls.splice(0).sort()).toEqual(ids.flatMap((id) => [`before ${id}`, `fill ${id}`]).sort())
    }
    expect(queries).toEqual([
      ['c3', 'c4'],
      ['c4', 'c3'],
    ])
  })

  it('fails one request, and says why, if none came in 100,000 calls', async () => {
    const down = (id) => (id < 0 ? Promise.resolve(0) : id)
    const versions = bundle([[schema(Order).field('id').had({}, { down })]])
    const Orders = List(Order)
    const migrate = (rows) => versions.migrateAsync(Orders, rows, { to: V1 })
    await migrate(Array(100_000).fill(order(1)))
    await expect(migrate([order(1), order(-1)])).rejects.toThrow(/Change2025.*Declare it async/)
    expect(await migrate([order(-1)])).toMatchObject([{ id: 0 }])
  })

  it('may return any thenable, as a query builder does', async () => {
    // biome-ignore lint/suspicious/noThenProperty: that is the point
    const fill = ({ customerId }) => ({ then: (resolve) => resolve(customer(customerId)) })
    expect(await answer([[schema(Order).field('customer').existedAs(Customer, { fill })]], Order, order(1))).toEqual(
      old(1),
    )
  })
})
