import { endpoint, everyEndpoint, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import { describe, expect, it } from 'vitest'
import { appWith, echo, flag, gives, integer, list, named, object, takes, text, warningsOf } from './strict-app.js'

const finding = (kind, reason, more) => ({ kind, change: 'Suspect', reason: expect.stringMatching(reason), ...more })
const ofKind = (kind, warnings) => warnings.filter((each) => each.kind === kind)

describe('undeclared', () => {
  const Job = named('Job', {
    tags: list(text),
    owner: named('User', { name: text }),
    meta: { type: 'object', additionalProperties: text },
  })
  const job = schema(Job)
  const label = (fill) => [job.field('label').existedAs(text, { fill })]

  it.each([
    ['a write', takes(Job), [job.up((each) => ({ ...each, tgas: [] }))], /writes body\.tgas/, 'tags'],
    [
      'a nested write',
      gives(Job),
      [job.down((each) => ({ ...each, owner: { nmae: '' } }))],
      /body\.owner\.nmae/,
      'name',
    ],
    ['a read', gives(Job), label((each) => each.tgas?.[0] ?? ''), /reads "tgas"/, 'tags'],
    ['a nested read', gives(Job), label(({ owner }) => owner?.nmae ?? ''), /reads "nmae"/, 'name'],
    [
      'a read after an await',
      takes(Job),
      [endpoint('POST', '/').convertRequest(async ({ body }) => void ((await body).onwer ?? 0))],
      /reads "onwer"/,
      'owner',
    ],
    [
      'a header',
      (app) => app.get('/', { schema: { headers: object({ 'x-folder': text }) } }, () => ''),
      [endpoint('GET', '/').convertRequest(({ headers }) => Object.assign(headers, { 'x-foldre': 'a', via: 'b' }))],
      /headers\.x-foldre/,
      'x-folder',
    ],
    [
      'what a split returns',
      takes(Job),
      [job.fields('tags').were({ tag: text }, { up: ({ tag }) => ({ tagz: [tag] }) })],
      /returns "tagz"/,
      'tags',
    ],
    [
      'a constant fill',
      gives(Job),
      [job.field('lead').existedAs(object({ name: text }), { fill: { naem: 'Ada' } })],
      /body\.lead\.naem/,
      'name',
    ],
  ])('is found in %s, with the name that was meant', async (_, route, instructions, reason, meant) => {
    expect(ofKind('undeclared', await warningsOf(route, instructions))).toMatchObject([
      finding('undeclared', reason, { fix: `Did you mean "${meant}"?` }),
    ])
  })

  it.each([
    ['an absent field that is declared', label(({ owner }) => owner?.name ?? '')],
    ['any entry of a record', label(({ meta }) => meta?.label_text ?? '')],
    ['a clone', label((each) => JSON.stringify(structuredClone(each)).slice(0, 5))],
    ['a write to a record', [job.down((each) => ({ ...each, meta: { anything: 'a' } }))]],
  ])('is not %s', async (_, instructions) => {
    expect(await warningsOf(gives(Job), instructions)).toEqual([])
  })
})

describe('narrower', () => {
  const x = (field, more) => named('X', { field }, [], more)
  const field = schema('X').field('field')
  const refusing = { fastify: { ajv: { customOptions: { removeAdditional: false } } } }
  const phones = { fastify: { ajv: { customOptions: { formats: { phone: /^\+\d+$/ } } } } }

  it.each([
    ['a long text', x({ ...text, maxLength: 250_000 }), [field.didntHave('maxLength')], /more than 250000 characters/],
    ['a long list', x(list(integer, { maxItems: 5000 })), [field.had({ maxItems: 5001 })], /more than 5000 items/],
    [
      'a long list of distinct items',
      x(list(text, { maxItems: 1500, uniqueItems: true })),
      [field.didntHave('maxItems')],
      /more than 1500 items/,
    ],
    ['a character', x({ ...text, pattern: '^[^|]*$' }), [field.didntHave('pattern')], /must match pattern/],
    ['a word', x({ ...text, pattern: '^(?!root$)' }), [field.didntHave('pattern')], /but is "root"/],
    [
      'a number that a converter makes of a text',
      x({ ...integer, maximum: 99_999_998 }),
      [field.had({ schema: { ...text, pattern: '^[0-9]{1,6}[.][0-9]{2}$' } }, { up: (sum) => Math.round(sum * 100) })],
      /but is 99999999/,
    ],
    ['a value', x({ ...integer, not: { const: 13 } }), [field.didntHave('not')], /but is 13/],
    [
      'a limit behind a rename and a converter',
      x(list({ ...text, maxLength: 200_000 })),
      [field.had({ name: 'one', schema: text }, { up: (one) => [one] })],
      /field\[0\] must NOT have more/,
    ],
    [
      'a limit that a newer version widened, but not enough',
      x({ ...text, maxLength: 300_000 }),
      [field.didntHave('maxLength')],
      /more than 300000/,
      { head: [field.had({ maxLength: 5 })] },
    ],
    [
      'a closed object, if the app does not strip it',
      x(text, { additionalProperties: false }),
      [schema('X').didntHave('additionalProperties')],
      /additional properties/,
      refusing,
    ],
    ["a format of the app's", x({ ...text, format: 'phone' }), [field.didntHave('format')], /format "phone"/, phones],
    [
      'an object that a removed field leaves empty',
      x(text, { minProperties: 1 }),
      [schema('X').field('fax').existedAs(text, { optional: true, lossy: 'Nobody reads it.' })],
      /fewer than 1/,
    ],
  ])('is found in %s', async (_, body, instructions, reason, options) => {
    const app = await appWith(takes(body), instructions, options)
    const { warnings } = await verify(app).catch((error) => error.report)
    expect(warnings).toMatchObject([{ kind: 'narrower', reason: expect.stringMatching(reason) }])
    const headers = { 'x-api-version': '2024-01-01' }
    const response = await app.inject({ method: 'POST', url: '/', headers, payload: warnings[0].payload.body })
    expect(response.statusCode).toBe(500)
  })

  it.each([
    ['head is wide again', x(text), [field.didntHave('maxLength')], { head: [field.had({ maxLength: 200_000 })] }],
    ['a pattern was loosened', x({ ...text, pattern: '^[a-z0-9]+$' }), [field.had({ pattern: '^[a-z]+$' })]],
    [
      'the app strips what is undeclared',
      x(text, { additionalProperties: false }),
      [schema('X').didntHave('additionalProperties')],
    ],
    [
      'a converter cuts the text',
      x({ ...text, maxLength: 200_000 }),
      [field.had({ schema: text }, { up: (value) => value.slice(0, 200_000) })],
    ],
  ])('is no finding where %s', async (_, body, instructions, options) => {
    expect(await warningsOf(takes(body), instructions, options)).toEqual([])
  })
})

describe('uncompilable', () => {
  const X = named('X', { id: text })
  const old = (type) => [schema(X).field('old').existedAs(type, { optional: true, lossy: 'Unused.' })]

  it.each([
    ['an unknown format', takes(X), old({ ...text, format: 'phone' }), /unknown format "phone"/],
    ['an unknown keyword', takes(X), old({ ...text, hint: 'a' }), /unknown keyword: "hint"/],
    [
      'an older query',
      takes(X),
      [endpoint('POST', '/').had({ querystring: object({ q: { const: 1, hint: 'a' } }) })],
      /hint/,
    ],
  ])('is found in %s', async (_, route, instructions, reason) => {
    expect(ofKind('uncompilable', await warningsOf(route, instructions))).toMatchObject([
      finding('uncompilable', reason),
    ])
  })

  it('is found in the one scope whose compiler refuses the schema', async () => {
    const picky = (app) =>
      app.register(async (scope) => {
        scope.setSerializerCompiler(({ schema: each }) => {
          if (each.properties.old) throw new Error('Not this one.')
          return JSON.stringify
        })
        scope.get('/picky', { schema: { response: { 200: X } } }, () => ({}))
      })
    expect(await warningsOf([gives(X), picky], old(text))).toMatchObject([
      finding('uncompilable', /Not this one/, { path: '/picky', statusCode: 200 }),
    ])
  })
})

describe('dead', () => {
  const Post = named('Post', { level: integer }, ['level'])
  const Patch = named('Patch', { level: integer })
  const same = (value) => value
  const renamed = [schema(Patch).field('level').had({ name: 'rank' })]

  it.each([
    ['a change that no route has', takes(Post), renamed, /No route or webhook/],
    [
      'a fill of an optional field, beside one that runs',
      [takes(Post), (app) => app.patch('/', { schema: { body: Patch } }, same)],
      [Post, Patch].map((each) => schema(each).field('level').didntExist({ fill: 1 })),
      /"level" in Patch can never run: the field is optional/,
    ],
    [
      'a request fill of a response',
      gives(Post),
      [schema(Post).field('level').didntExist({ fill: 1 })],
      /no request has/,
    ],
    [
      'an `up` of a response',
      gives(Post),
      [schema(Post).field('level').had({}, { up: same })],
      /The `up` of "level" in Post/,
    ],
    [
      '`always` with no fill',
      gives(Post),
      [schema(Post).field('rank').existedAs(text, { optional: true, always: true })],
      /has `always`/,
    ],
    ['a `down` of a body', takes(Post), [endpoint('POST', '/').body.down(same)], /the body of POST \/ can never/],
    [
      'a validator of a response',
      gives(Post),
      [
        schema(Post)
          .validator(() => undefined)
          .existed(),
      ],
      /validator of Post/,
    ],
  ])('is %s', async (_, routes, instructions, reason) => {
    expect(await warningsOf(routes, instructions)).toMatchObject([finding('dead', reason)])
  })

  it.each([
    ['a schema that the bundle lists', takes(Post), renamed, { schemas: [Patch] }],
    ['a schema of a webhook', takes(Post), renamed, { webhooks: { patched: { body: object({ data: Patch }) } } }],
    ['half of a pair of converters', gives(Post), [schema(Post).up(same), schema(Post).down(same)]],
    [
      'a fill that one of two schemas needs',
      [takes(Post), gives(Patch)],
      [schema(Post, Patch).field('level').didntExist({ fill: 1 })],
    ],
  ])('is not %s', async (_, ...setup) => {
    expect(await warningsOf(...setup)).toEqual([])
  })

  it('is logged at start-up, for a change that reaches nothing', async () => {
    const logged = async (route, options) => {
      const lines = []
      const fastify = { logger: { level: 'warn', stream: { write: (line) => lines.push(JSON.parse(line).msg) } } }
      await (await appWith(route, renamed, { fastify, ...options })).ready()
      return lines
    }
    expect(await logged(takes(Post))).toEqual([expect.stringMatching(/^Suspect \(2025-01-01\) reaches no route/)])
    expect(await logged(gives(list(Patch)))).toEqual([])
    expect(await logged(takes(Post), { schemas: [Patch] })).toEqual([])
  })
})

describe('unchecked', () => {
  const User = named('User', { name: text })
  const renamed = [schema(User).field('name').had({ name: 'login' })]
  const foreign = (app) =>
    app.put('/own', { schema: { body: new (class Rules {})() }, validatorCompiler: () => () => true }, () => '')
  const bare = (app) => app.get('/bare', () => ({}))

  it('names a route whose schema cannot be read, until it is skipped', async () => {
    const app = await appWith([echo(User), foreign], renamed)
    expect(await verify(app)).toMatchObject({
      warnings: [finding('unchecked', /not JSON Schema/, { method: 'PUT', path: '/own' })],
      unchecked: [{ method: 'PUT', path: '/own' }],
    })
    expect((await verify(app, { strict: true, skip: ['PUT /own'] })).unchecked).toEqual([])
  })

  it('warns of a converter that is aimed at a body with no schema, and only lists the others', async () => {
    const converted = (convert) => [endpoint('GET', '/bare').convertResponse(convert)]
    expect(
      await warningsOf(
        bare,
        converted(({ body }) => delete body.id),
      ),
    ).toMatchObject([finding('unchecked', /no schema in head/)])
    expect(
      await warningsOf(
        bare,
        converted(({ headers }) => delete headers.etag),
      ),
    ).toEqual([])
    const app = await appWith(bare, [everyEndpoint().convertResponse(() => {})])
    expect(await verify(app)).toMatchObject({ warnings: [], unchecked: [{ path: '/bare' }] })
  })

  it('names a changed field for which no value can be made', async () => {
    const hard = { ...text, pattern: '^(?=.*x)(?=.*7)(?=.*%).{3}$' }
    const old = (type) => [
      schema(User)
        .field('name')
        .had({ schema: type }, { up: (name) => name }),
    ]
    expect(await warningsOf(takes(User), old(hard))).toMatchObject([finding('unchecked', /body\.name/)])
    expect(await warningsOf(takes(User), old({ ...hard, examples: ['x7%'] }))).toEqual([])
  })

  it.each(['QUERY', 'PURGE'])('is no concern for %s, which is verified like any method', async (method) => {
    const route = (app) => {
      if (method === 'PURGE') app.addHttpMethod(method, { hasBody: true })
      app.route({ method, url: '/', schema: { body: User }, handler: () => '' })
    }
    expect(await warningsOf(route, [schema(User).field('old').existedAs(flag)])).toMatchObject([
      { kind: 'lost', method },
    ])
  })
})

describe('invalid', () => {
  const Event = named('Event', { type: { enum: ['made', 'gone'] } }, ['type'])
  const type = schema(Event).field('type')

  it('is a webhook that an old subscriber could not be sent', async () => {
    const webhooks = (more) => ({ webhooks: { changed: { body: object({ event: Event }, ['event']), ...more } } })
    const added = [type.member('gone').didntExist()]
    expect(await warningsOf([], added, webhooks())).toMatchObject([
      finding('invalid', /body\.event\.type must be one of "made"/, { schema: 'the webhook changed' }),
    ])
    expect(await warningsOf([], added, webhooks({ since: '2025-01-01' }))).toEqual([])
  })

  it('is stored data that a converter spoils', async () => {
    const converted = (up) => [type.had({ schema: flag }, { up })]
    expect(await warningsOf([], converted(String), { schemas: [Event] })).toMatchObject([
      finding('invalid', /must be one of/),
    ])
    expect(
      await warningsOf(
        [],
        converted((is) => (is ? 'made' : 'gone')),
        { schemas: [Event] },
      ),
    ).toEqual([])
  })
})
