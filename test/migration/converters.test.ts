import { Type } from '@sinclair/typebox'
import { endpoint, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import {
  answer,
  at,
  build,
  bundle,
  deepFreeze,
  echoApp,
  logger,
  renameLogin,
  User,
  V1,
  V2,
  V3,
} from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt, Integer: Int } = Type
const Team = Obj({ lead: User, size: Int() }, { $id: 'Team' })

describe('schema converters', () => {
  it('see their own fields as they start, and nested schemas migrated', async () => {
    const saw = []
    const versions = [
      [
        schema(Team).field('size').didntExist(),
        schema(Team).field('big').existedAs(Type.Boolean()),
        renameLogin(),
        schema(Team).up((team) => {
          saw.push(structuredClone(team))
          team.size = team.big ? 10 : 1
        }),
        schema(Team).down((team) => {
          saw.push(structuredClone(team))
          return { ...team, big: team.size > 5 }
        }),
      ],
    ]
    const { post, seen } = await echoApp(versions, Team)
    expect((await post({ lead: { login: 'a' }, big: true })).json()).toEqual({ lead: { login: 'a' }, big: true })
    expect(seen).toStrictEqual([{ lead: { username: 'a' }, size: 10 }])
    expect(saw).toStrictEqual([
      { lead: { username: 'a' }, big: true },
      { lead: { login: 'a' }, size: 10 },
    ])
  })

  it('run newest first going down, and in reverse going up', async () => {
    const mark = (tag) =>
      ['up', 'down'].map((way) => schema(User)[way]((user) => ({ username: `${user.username} ${way}${tag}` })))
    const { post } = await echoApp([[...mark(1), ...mark(2)], mark(3)], User)
    expect((await post({ username: '>' })).json().username).toBe('> up3 up2 up1 down1 down2 down3')
  })

  it("get the client's version and the request", async () => {
    const versions = [
      [schema(User).down((_user, { version, request }) => ({ username: `${version} ${request.url}` }))],
      [],
    ]
    expect(await answer(versions, User, { username: '' }, '2024-06-01')).toEqual({ username: `${V1} /` })
  })

  it('can replace a whole shape', async () => {
    const Money = Obj({ cents: Int() }, { $id: 'Money' })
    const instructions = [
      schema(Money).had({ schema: Int() }),
      schema(Money).down((money) => money.cents),
      schema(Money).up((cents) => ({ cents })),
    ]
    const { post, seen } = await echoApp([instructions], Obj({ price: Money }))
    expect((await post({ price: 5 })).json()).toEqual({ price: 5 })
    expect(seen).toEqual([{ price: { cents: 5 } }])
  })

  it.each([
    [
      'throws',
      () => {
        throw new Error('the secret is 42')
      },
      'threw an error',
    ],
    ['returns a primitive', (user) => user.username, 'returned a string for an object'],
    [
      'rejects',
      async () => {
        throw new Error('the secret is 42')
      },
      'threw an error',
    ],
  ])('give a logged 500 when one %s, and the server goes on', async (_name, convert, reason) => {
    for (const way of ['up', 'down']) {
      const { lines, options } = logger()
      const { post } = await echoApp([[schema(User)[way](convert)]], User, {}, options)
      const response = await post({ username: 'private-name' })
      expect(response.statusCode).toBe(500)
      expect(response.json()).toMatchObject({ code: 'API_MIGRATION_FAILED', message: expect.stringContaining(reason) })
      expect(response.body).not.toContain('42')
      expect(lines[0]).toMatchObject({ route: 'POST /', version: V1, change: 'Change2025' })
      expect(JSON.stringify(lines)).not.toContain('private-name')
      expect((await post({ username: 'ada' }, V2)).statusCode).toBe(200)
    }
  })

  it('give a logged 500 when the result does not fit', async () => {
    for (const way of ['up', 'down']) {
      const { lines, options } = logger()
      const { post } = await echoApp([[schema(User)[way](() => ({}))]], User, {}, options)
      expect((await post({ username: 'private-name' })).json()).toMatchObject({
        statusCode: 500,
        code: 'API_MIGRATION_FAILED',
      })
      expect(lines[0]).toMatchObject({ route: 'POST /', version: V1, change: 'Change2025' })
      expect(JSON.stringify(lines)).not.toContain('private-name')
    }
  })

  it('refuse the request with an error that has a 4xx status', async () => {
    const refuse = () => {
      throw Object.assign(new Error('No.'), { statusCode: 422 })
    }
    const { post } = await echoApp([[schema(User).up(refuse)]], User)
    expect((await post({ username: 'a' })).json()).toMatchObject({ statusCode: 422, message: 'No.' })
  })
})

describe('what a handler returns', () => {
  const Row = Obj({ id: Int(), at: Str({ format: 'date-time' }), owner: User, tags: Type.Array(Str()) }, { $id: 'Row' })
  const old = { key: 5, at: '1970-01-01T00:00:00.000Z', owner: { login: 'ada' } }
  const declared = () => [renameLogin(), schema(Row).field('id').had({ name: 'key' })]
  const ways = [
    ['declared changes', () => [declared()], ['a']],
    [
      'a schema converter',
      () => [[schema(Row).down((row) => void row.tags.push(row.owner.username))], declared()],
      ['a', 'ada'],
    ],
    [
      'an endpoint converter',
      () => [[endpoint('GET', '/').convertResponse(({ body }) => body.tags.push(body.owner.username))], declared()],
      ['a', 'ada'],
    ],
  ]

  class Owner {
    #name = 'ada'
    get username() {
      return this.#name
    }
    get password() {
      throw new Error('must not be read')
    }
  }
  class Entity {
    #id = 5n
    at = new Date(0)
    owner = new Owner()
    tags = ['a']
    get id() {
      return this.#id
    }
  }
  const plain = () => ({ id: 5n, at: new Date(0), owner: { username: 'ada' }, tags: ['a'] })

  describe.each(ways)('through %s', (_way, versions, tags) => {
    it.each([
      ['a frozen row', () => deepFreeze(plain())],
      ['an instance with getters', () => new Entity()],
      ['an instance with toJSON', () => ({ toJSON: plain })],
      [
        'a row with a cycle in an undeclared field',
        () => {
          const row = plain()
          row.owner.rows = [row]
          return row
        },
      ],
    ])('may be %s', async (_name, make) => {
      const row = make()
      expect(await answer(versions(), Row, row)).toEqual({ ...old, tags })
      expect(row.tags ?? ['a']).toEqual(['a'])
    })
  })

  it.each([
    ['an object', (value, shared) => Object.assign(value.box, { shared }), (value) => value.box.shared],
    ['a list', (value, shared) => value.list.push(shared), (value) => value.list[0]],
  ])('is never modified through a constant that an earlier converter put into %s', (_, put, find) => {
    const Thing = Obj({ box: Obj({}), list: Type.Array(Type.Any()) }, { $id: 'Thing' })
    const shared = { count: 0 }
    const versions = bundle([
      [schema(Thing).down(() => {})],
      [schema(Thing).down((value) => void put(value, shared))],
      [schema(Thing).down((value) => void find(value).count++)],
    ])
    versions.migrate(Thing, { box: {}, list: [] }, { to: V1 })
    expect(shared).toEqual({ count: 0 })
  })

  it('is never modified through a constant that an earlier converter put in', () => {
    const tags = ['shared']
    const versions = bundle([
      [schema(Row).down((row) => ({ ...row, tags }))],
      [schema(Row).down((row) => void row.tags.push('x'))],
    ])
    expect(versions.migrate(Row, plain(), { to: V1 }).tags).toEqual(['shared', 'x'])
    expect(tags).toEqual(['shared'])
  })
})

describe('validators', () => {
  const noRoot = (name) => (user) => (user[name] === 'root' ? 'must not be root' : undefined)
  const statuses = async (versions, field = () => 'username') => {
    const { post } = await echoApp(versions, Obj({ users: Type.Array(User) }))
    const responses = await Promise.all(
      [V1, V2, V3].map((version) => post({ users: [{ [field(version)]: 'root' }] }, version)),
    )
    return responses.map((response) => (response.statusCode === 400 ? response.json().message : response.statusCode))
  }
  const refused = 'body must not be root'

  it('that existed refuse older clients, in the shape of their change', async () => {
    const versions = [[renameLogin(), schema(User).validator(noRoot('login')).existed()], []]
    expect(await statuses(versions, (version) => (version === V3 ? 'username' : 'login'))).toEqual([
      refused,
      refused,
      200,
    ])
  })

  it('that did not exist refuse newer clients only', async () => {
    expect(await statuses([[], [schema(User).validator(noRoot('username')).didntExist()]])).toEqual([
      200,
      refused,
      refused,
    ])
  })

  it('can apply between two versions', async () => {
    const check = schema(User).validator(noRoot('username'))
    expect(await statuses([[check.existed()], [check.didntExist()]])).toEqual([200, refused, 200])
  })

  it('work on one part of a route', async () => {
    const check = endpoint('GET', '/').query.validator((query) => (query.a && query.b ? 'takes a or b' : undefined))
    const app = await build([[check.existed()]], (app) =>
      app.get('/', { schema: { querystring: Obj({ a: Opt(Str()), b: Opt(Str()) }) } }, async () => 'ok'),
    )
    expect((await app.inject({ url: '/?a=1&b=2', headers: at(V1) })).json().message).toBe('querystring takes a or b')
    expect((await app.inject({ url: '/?a=1&b=2', headers: at(V2) })).statusCode).toBe(200)
  })
})
