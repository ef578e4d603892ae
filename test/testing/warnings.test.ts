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
