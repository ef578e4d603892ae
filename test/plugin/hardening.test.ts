import { execFile } from 'node:child_process'
import { once } from 'node:events'
import { connect } from 'node:net'
import { setImmediate } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { endpoint, fromAccept, fromHeader, fromQuery, schema } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, deepFreeze, logger, renameLogin, User, usersApp, V1, V2, V3 } from '../support/app.js'

const { Object: Obj, String: Str, Optional: Opt } = Type
const json = { 'content-type': 'application/json' }

it('keeps the heap flat over 100,000 distinct dates and junk versions', async () => {
  const script = fileURLToPath(new URL('junk-versions.js', import.meta.url))
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', script])
  const { statuses, growth } = JSON.parse(stdout)
  expect(statuses).toEqual({ 200: 50_000, 400: 50_000 })
  // Remembering each version's text alone would take several times this.
  expect(growth).toBeLessThan(1_000_000)
})

it('gives concurrent requests of mixed versions their own shape of one frozen object', async () => {
  const Page = Obj({ data: Type.Array(User) })
  const shared = deepFreeze({ data: [{ username: 'ada' }] })
  const shout = endpoint('GET', '/').convertResponse(async ({ body }) => {
    await setImmediate()
    body.data[0].name += '!'
  })
  const versions = [[renameLogin()], [schema(User).field('login').had({ name: 'name' }), shout]]
  const app = await build(versions, (app) =>
    app.get('/', { schema: { response: { 200: Page } } }, () => setImmediate(shared)),
  )
  const shapes = { [V1]: { name: 'ada!' }, [V2]: { login: 'ada' }, [V3]: { username: 'ada' } }
  const wanted = Array.from({ length: 300 }, (_, index) => [V1, V2, V3][(index * 7) % 3])
  const answers = await Promise.all(wanted.map((version) => app.inject({ url: '/', headers: at(version) })))
  expect(answers.map((answer) => answer.json())).toEqual(wanted.map((version) => ({ data: [shapes[version]] })))
})

describe.each([
  '__proto__',
  'constructor',
  'toString',
  'toJSON',
  'a"b',
  "a'b",
  'a\\',
  'a\nb\u2028',
  `\`\${globalThis.planted = 1}\``,
  '"];globalThis.planted=1;//',
  '*/',
])('the text %j', (odd) => {
  const holding = (name, value) => JSON.parse(`{${JSON.stringify(name)}:${JSON.stringify(value)}}`)
  const thing = (properties) => ({ $id: 'Thing', type: 'object', properties })
  const text = { type: 'string' }
  const object = { type: 'object', properties: { planted: text } }
  const planted = { planted: 'yes' }
  const field = (name) => schema('Thing').field(name)

  it.each([
    ['an old name', thing({ a: object }), field('a').had({ name: odd }), { a: planted }, holding(odd, planted)],
    ['a new name', thing(holding(odd, object)), field(odd).had({ name: 'a' }), holding(odd, planted), { a: planted }],
    ['a parent', thing({ planted: text }), field('planted').wasAt([odd, 'planted']), planted, holding(odd, planted)],
    ['a member', thing({ a: { enum: ['x'] } }), field('a').member('x').had({ name: odd }), { a: 'x' }, { a: odd }],
    ['a fill', thing({}), field(odd).existedAs(text, { fill: odd }), {}, holding(odd, odd)],
    [
      'a key of a record, through a converter',
      { ...thing({}), additionalProperties: object },
      schema('Thing').down(() => {}),
      holding(odd, planted),
      holding(odd, planted),
    ],
  ])('stays data as %s', (_, Thing, instruction, head, old) => {
    const versions = bundle([[instruction]], { schemas: [Thing] })
    expect(JSON.stringify(versions.migrate('Thing', head, { to: V1 }))).toBe(JSON.stringify(old))
    expect(JSON.stringify(versions.migrate('Thing', old, { from: V1 }))).toBe(JSON.stringify(head))
    expect([{}.planted, globalThis.planted]).toEqual([undefined, undefined])
  })

  it('stays data through a route', async () => {
    const Thing = thing({ a: { type: 'string', enum: ['x'] } })
    const versions = [[field('a').member('x').had({ name: odd }), field('a').had({ name: `${odd}_` })]]
    const app = await build(versions, (app) =>
      app.post('/', { schema: { body: Thing, response: { 200: Thing } } }, async ({ body }) => ({ a: body.a })),
    )
    const payload = holding(`${odd}_`, odd)
    expect((await app.inject({ method: 'POST', url: '/', headers: at(V1), payload })).json()).toEqual(payload)
  })
})

describe('the server goes on after', () => {
  const Tree = Type.Recursive((This) => Obj({ name: Str(), next: Opt(This) }), { $id: 'Tree' })
  const rename = () => schema(Tree).field('name').had({ name: 'label' })
  const cyclic = { name: 'a' }
  cyclic.next = cyclic

  async function treeApp(instructions, options) {
    const log = logger()
    const routes = (app) => {
      app.post('/', { schema: { body: Tree, response: { 200: Tree } } }, async ({ body }) => body)
      app.get('/cyclic', { schema: { response: { 200: Tree } } }, async () => cyclic)
    }
    const app = await build([instructions], routes, options, { ...log.options, bodyLimit: 1 << 24 })
    const post = (payload) => app.inject({ method: 'POST', url: '/', headers: { ...at(V1), ...json }, payload })
    const expectToGoOn = async () => expect((await post('{"label":"a"}')).json()).toEqual({ label: 'a' })
    return { app, post, expectToGoOn, lines: log.lines }
  }
  const nested = (depth) => `${'{"label":"a","next":'.repeat(depth - 1)}{"label":"a"}${'}'.repeat(depth - 1)}`

  it('a body nested 100,000 deep', async () => {
    const { post, expectToGoOn } = await treeApp([rename()])
    for (const payload of [nested(100_000), nested(257), `${'['.repeat(100_000)}${']'.repeat(100_000)}`]) {
      expect((await post(payload)).json()).toMatchObject({ statusCode: 400, code: 'API_BODY_TOO_DEEP' })
    }
    expect((await post(nested(256))).body).toBe(nested(256))
    await expectToGoOn()
  })

  it('a body past its own maxDepth', async () => {
    const { post } = await treeApp([rename()], { maxDepth: 3 })
    expect([(await post(nested(3))).statusCode, (await post(nested(4))).statusCode]).toEqual([200, 400])
  })

  it.each([
    ['declared moves', []],
    ['a schema converter', [schema(Tree).down(() => {})]],
    ['an endpoint converter', [endpoint('GET', '/cyclic').convertResponse(() => {})]],
  ])('a cyclic response through %s', async (_, more) => {
    const { app, expectToGoOn } = await treeApp([rename(), ...more])
    expect((await app.inject({ url: '/cyclic', headers: at(V1) })).json()).toMatchObject({
      statusCode: 500,
      code: 'API_MIGRATION_FAILED',
      message: expect.stringContaining('cyclic'),
    })
    await expectToGoOn()
  })

  it.each([[new Error('boom')], ['text'], [undefined]])('a converter that rejects with %s', async (reason) => {
    const reject = endpoint('POST', '/').convertResponse(
      async ({ body }) => body.name === 'x' && Promise.reject(reason),
    )
    const { post, expectToGoOn, lines } = await treeApp([
      reject,
      endpoint('POST', '/').body.field('name').had({ name: 'label' }),
      endpoint('POST', '/').response(200).field('name').had({ name: 'label' }),
    ])
    expect((await post('{"label":"x"}')).json()).toMatchObject({ statusCode: 500, code: 'API_MIGRATION_FAILED' })
    expect(lines[0]).toMatchObject({ route: 'POST /', version: V1, change: 'Change2025' })
    await expectToGoOn()
  })

  it.each(['its body is unfinished', 'a converter waits'])('a client that hangs up while %s', async (moment) => {
    const waiting = new EventTarget()
    const wait = endpoint('POST', '/').convertRequest(async ({ query }, { request }) => {
      if (query.wait === undefined) return
      waiting.dispatchEvent(new Event('waits'))
      await once(request.socket, 'close')
    })
    const { app, expectToGoOn } = await treeApp([rename(), wait])
    await app.listen({ host: '127.0.0.1', port: 0 })
    const socket = connect(app.server.address().port, '127.0.0.1')
    const head = `POST /?wait HTTP/1.1\r\nhost: a\r\nx-api-version: ${V1}\r\ncontent-type: application/json\r\n`
    const [arrived, waits] = [once(app.server, 'request'), once(waiting, 'waits')]
    socket.write(`${head}content-length: 13\r\n\r\n${moment === 'a converter waits' ? '{"label":"a"}' : '{"la'}`)
    const [, response] = await arrived
    if (moment === 'a converter waits') await waits
    socket.destroy()
    await once(response, 'close')
    await setImmediate()
    await expectToGoOn()
  })
})

describe('any text', () => {
  const piece = fc.oneof(
    fc.constantFrom('2024', '02', '30', '1', '-', '/', '.', 'T', ':', 'Z', '"', ' ', ',', ';', '%', 'latest', 'v', V1),
    fc.constantFrom('application/vnd.acme.', '+json', 'version=', 'q=', '0.5', '*/*', '__proto__', '9'.repeat(300)),
    fc.string({ unit: 'binary', maxLength: 3 }),
  )
  const texts = fc.array(piece, { maxLength: 9 }).map((pieces) => pieces.join(''))
  const codes = ['MISSING', 'INVALID', 'UNSUPPORTED', 'CONFLICT'].map((name) => `API_VERSION_${name}`)

  it('resolves to a version, or to one of our errors', () => {
    const versions = bundle([[renameLogin()]])
    const outcome = (text) => {
      try {
        return versions.resolve(text).value
      } catch (error) {
        return error.code
      }
    }
    fc.assert(
      fc.property(texts, (text) => void expect([V1, V2, ...codes]).toContain(outcome(text))),
      { seed: 8, numRuns: 20_000 },
    )
  })

  it('in any source is served or refused with one of our errors, and reaches no header', async () => {
    const app = await usersApp({ from: [fromHeader(), fromQuery('v'), fromAccept({ vendor: 'acme' })] })
    const property = fc.asyncProperty(texts, fc.constantFrom('x-api-version', 'accept', 'v'), async (text, place) => {
      const sendable = text.replace(/[^ -~\x80-\xff]/g, '?')
      const request = place === 'v' ? { query: { v: text } } : { headers: { [place]: sendable } }
      const response = await app.inject({ url: '/users/1', ...request })
      expect([V1, V2, ...codes]).toContain(response.headers['x-api-version'] ?? response.json().code)
      expect([undefined, `${V2}, ${V1}`]).toContain(response.headers['api-supported-versions'])
    })
    await fc.assert(property, { seed: 8, numRuns: 3000 })
  })
})
