import { randomUUID } from 'node:crypto'
import { derivedFrom, endpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { appWith, echo, flag, gives, integer, list, named, object, takes, text, warningsOf } from './strict-app.js'

const visibility = { enum: ['public', 'private'] }
const Patch = named('Patch', { name: text, visibility })
const patch = schema(Patch)
const dropsPrivate = (options, target = patch) => [
  target.field('visibility').didntExist(),
  target.field('private').existedAs(flag, { optional: true, ...options }),
]
const toVisibility = (up, options) => [
  patch.field('visibility').had({ name: 'private', schema: flag }, { up, ...options }),
]

describe('a value that has no effect', () => {
  it('is a warning, which names the change, both sides and the fix, and fails only a strict run', async () => {
    const app = await appWith(takes(Patch), dropsPrivate())
    expect((await verify(app)).warnings).toEqual([
      {
        kind: 'lost',
        change: 'Suspect',
        changeVersion: '2025-01-01',
        method: 'POST',
        path: '/',
        direction: 'request',
        reason: expect.stringContaining('body.private has no effect'),
        fix: expect.stringMatching(/had\(\{ name: "private" \}.*lossy/),
        payload: { body: { private: false } },
        result: expect.objectContaining({ body: {} }),
      },
    ])
    await expect(verify(app, { strict: true })).rejects.toThrow(
      /lost: Suspect \(2025-01-01\), in the request of POST \/\n.*\n {2}body: \{"private":false\}\n {2}body becomes: \{\}\n {2}fix: /,
    )
  })

  const Order = named('Order', {
    lines: list(named('Line', { sku: text }, ['sku'])),
    tag: text,
    size: { enum: ['s', 'm', 'l'] },
  })
  const order = schema(Order)
  const sizes = (table) => [order.field('size').had({ schema: { enum: [1, 2, 3] } }, { up: (size) => table[size] })]
  const search = (app) =>
    app.get('/', { schema: { querystring: object({ limit: { ...integer, default: 10 } }) } }, () => '')
  const query = endpoint('GET', '/').query

  it.each([
    ['a required field', takes(Order), [order.field('note').existedAs(text)], 'body.note has'],
    ['a field deep in a list', takes(Order), [schema('Line').field('gift').existedAs(flag)], 'body.lines[0].gift has'],
    ['an object', takes(Order), [order.field('to').existedAs(object({ city: text }, ['city']))], 'body.to.city has'],
    ['a member that a table lacks', takes(Order), sizes({ 1: 's', 2: 'm' }), 'when it is 3'],
    ['a member that a table merges', takes(Order), sizes({ 1: 's', 2: 'm', 3: 'm' }), 'same request for 2'],
    ['false', takes(Patch), toVisibility((is) => (is ? 'private' : undefined)), 'when it is false'],
    [
      'the rest of a list',
      takes(Order),
      [order.field('tag').had({ name: 'tags', schema: list(text, { minItems: 1 }) }, { up: ([first]) => first })],
      'body.tags has no effect when',
    ],
    [
      'a query parameter with a default',
      search,
      [
        query.field('limit').didntExist(),
        query.field('per_page').existedAs({ ...integer, default: 30 }, { optional: true }),
      ],
      'query.per_page has',
    ],
    ['a header', search, [endpoint('GET', '/').headers.field('X-Page').existedAs(text)], 'headers.x-page has'],
    [
      'a field that a swapped body lacks',
      takes(Patch),
      [endpoint('POST', '/').had({ body: object({ name: text, fax: text }) })],
      'body.fax has',
    ],
    [
      'a field beside a fill that differs each time',
      takes(named('Job', { id: text }, ['id'])),
      [
        schema('Job')
          .field('id')
          .didntExist({ fill: () => randomUUID() }),
        schema('Job').field('fax').existedAs(text),
      ],
      'body.fax has',
    ],
    [
      'a member that a response table lacks',
      gives(Order),
      [order.field('size').had({ schema: { enum: [1, 2] } }, { down: (size) => ({ s: 1, m: 2 })[size] })],
      'returns nothing for "l"',
    ],
  ])('is found in %s', async (_, route, instructions, reason) => {
    expect(await warningsOf(route, instructions)).toMatchObject([
      { kind: 'lost', change: 'Suspect', reason: expect.stringContaining(reason) },
    ])
  })

  it('is found in the one route whose converter was forgotten', async () => {
    const routes = (app) => {
      for (const path of ['/a', '/b', '/c']) app.post(path, { schema: { body: Patch } }, () => '')
    }
    const convert = ({ body }) => {
      if (body.private !== undefined) body.visibility = body.private ? 'private' : 'public'
    }
    const declared = (...converted) => [
      ...['/a', '/b', '/c'].flatMap((path) => dropsPrivate({}, endpoint('POST', path).body)),
      ...converted.map((path) => endpoint('POST', path).convertRequest(convert)),
    ]
    expect(await warningsOf(routes, declared('/a', '/c'))).toMatchObject([{ kind: 'lost', path: '/b' }])
    expect(await warningsOf(routes, declared('/a', '/b', '/c'))).toEqual([])
  })

  it('is found in a partial copy, where the fill that serves its source does not run', async () => {
    const Project = named('Project', { visibility }, ['visibility'])
    const update = (app) => app.patch('/', { schema: { body: derivedFrom(Project, object({ visibility })) } }, () => '')
    const instructions = (options) => [
      schema(Project)
        .field('visibility')
        .didntExist({ fill: (old) => (old.private ? 'private' : 'public') }),
      schema(Project).field('private').existedAs(flag, options),
    ]
    expect(await warningsOf([takes(Project), update], instructions())).toMatchObject([
      { kind: 'lost', method: 'PATCH' },
    ])
    expect(await warningsOf([takes(Project), update], instructions({ lossy: 'It is set once.' }))).toEqual([])
  })

  it('is found in a route that only older versions have', async () => {
    const route = (app) =>
      app.post('/', { schema: { body: Patch }, config: { apiVersions: { onlyInOlderVersions: true } } }, () => '')
    expect(await warningsOf(route, [endpoint('POST', '/').existed()], { newer: dropsPrivate() })).toMatchObject([
      { kind: 'lost', change: 'Newer' },
    ])
  })

  it('is not silenced by a loss that another schema or field declares', async () => {
    const Other = named('Other', { patch: Patch })
    const others = [
      schema(Other).field('fax').existedAs(text, { lossy: 'Nobody reads it.' }),
      patch.field('fax').existedAs(text, { lossy: 'Nobody reads it.' }),
    ]
    expect(await warningsOf(takes(Other), [...dropsPrivate(), ...others])).toMatchObject([
      { reason: expect.stringContaining('body.patch.private') },
    ])
  })

  const Required = named('Patch', { visibility }, ['visibility'])

  it.each([
    ['is converted', takes(Patch), toVisibility((is) => (is ? 'private' : 'public'))],
    ['is declared lossy', echo(Patch), dropsPrivate({ lossy: 'All projects are public.' })],
    ['a converter declares lossy', takes(Patch), toVisibility(() => 'public', { lossy: 'All are public.' })],
    ['a schema converter declares lossy', takes(Patch), [...dropsPrivate(), patch.up(() => {}, { lossy: 'Gone.' })]],
    ['is readOnly', echo(Patch), [patch.field('url').existedAs({ ...text, readOnly: true }, { optional: true })]],
    [
      'is declared lossy under a later name',
      echo(Patch),
      [...dropsPrivate({ lossy: 'Gone.' }), patch.field('private').had({ name: 'hidden' })],
    ],
    [
      'has a stand-in under a later spelling',
      echo(Patch),
      [
        patch.field('visibility').member('secret').existed({ as: 'private' }),
        patch.field('visibility').member('secret').had({ name: 'SECRET' }),
      ],
    ],
    ['is only in responses', gives(Patch), dropsPrivate()],
    ['has one possible value', takes(Patch), [patch.field('object').existedAs({ const: 'project' })]],
    ['has a stand-in', echo(Patch), [patch.field('visibility').member('secret').existed({ as: 'private' })]],
    ['is omitted', echo(Patch), [patch.field('visibility').member('secret').existed({ omit: true })]],
    [
      'means what its absence does',
      takes(Required),
      [
        schema(Required)
          .field('visibility')
          .didntExist({ fill: (old) => (old.private ? 'private' : 'public') }),
        schema(Required).field('private').existedAs(flag, { optional: true }),
      ],
    ],
    [
      'head keeps',
      echo(Patch),
      [patch.field('name').existedAs(text, { optional: true })],
      { head: [patch.field('name').didntExist()] },
    ],
    [
      'a converter of the object around it takes',
      takes(Order),
      [
        schema('Line').field('gift').existedAs(flag),
        order.field('tag').didntExist({ always: true, fill: ({ lines }) => (lines?.[0]?.gift ? 'gift' : 'plain') }),
      ],
    ],
  ])('is no finding where the field %s', async (_, ...setup) => {
    expect(await warningsOf(...setup)).toEqual([])
  })
})

it('offers a rename of the field that is gone, not of one inside it', async () => {
  const removed = [patch.field('author').existedAs(object({ id: text }))]
  const { warnings } = await verify(await appWith(takes(Patch), removed))
  expect(warnings).toMatchObject([{ fix: expect.stringContaining('had({ name: "author" }') }])
})
