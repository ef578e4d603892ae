import MarkdownIt from 'markdown-it'
import { describe, expect, it } from 'vitest'
import { DocumentError, diff, formatMarkdown, formatText } from '../../src/diff/index.js'
import { accepts, document, integer, json, object, ref, returns, string, usersApi } from './documents.js'

/** Each message, after a `!` if it is breaking. */
const report = (older, newer) => diff(older, newer).entries.map((entry) => (entry.breaking ? '! ' : '') + entry.message)
const route = (operation, path = '/a') => document({ [path]: { post: operation } })
const reportRoute = (older, newer) => report(route(older), route(newer))
const parameter = (location, name, rest = {}) => ({ in: location, name, schema: string, ...rest })

describe('endpoints', () => {
  it('lists an added one and refuses a removed one', () => {
    expect(diff(route(returns(string), '/a'), route(returns(integer), '/b')).entries).toEqual([
      { kind: 'endpoint.removed', message: 'POST /a was removed.', breaking: true, method: 'POST', path: '/a' },
      { kind: 'endpoint.added', message: 'POST /b was added.', breaking: false, method: 'POST', path: '/b' },
    ])
  })

  it('follows one that moved, by its operationId or by its schemas', () => {
    const older = route(returns(string, { operationId: 'read' }))
    expect(report(older, document({ '/b': { get: returns(integer, { operationId: 'read' }) } }))).toEqual([
      '! POST /a moved to GET /b.',
      '! POST /a response 200 changed type from string to integer.',
    ])
    expect(report(route(returns(string), '/a'), route(returns(string), '/b'))).toEqual(['! POST /a moved to POST /b.'])
  })

  it('knows that the name of a path parameter is nothing to a client', () => {
    const byName = (name) => route({ parameters: [parameter('path', name)] }, `/a/{${name}}`)
    expect(report(byName('id'), byName('key'))).toEqual(['POST /a/{id} is now written /a/{key}.'])
  })

  it('compares parameters wherever they are declared, and headers in any case', () => {
    const older = document({
      '/a': {
        parameters: [{ $ref: '#/components/parameters/page' }],
        post: { parameters: [parameter('header', 'X-Trace')] },
      },
    })
    older.components.parameters = { page: parameter('query', 'page') }
    const parameters = [
      parameter('query', 'page', { required: true }),
      parameter('header', 'x-trace'),
      parameter('cookie', 'seen'),
    ]
    expect(report(older, route({ parameters }))).toEqual([
      '! POST /a query: "page" is now required.',
      'POST /a cookies: "seen" was added.',
    ])
  })

  it('sees a list parameter that is written another way', () => {
    const tags = (rest) => ({ parameters: [parameter('query', 'tags', { schema: { type: 'array' }, ...rest })] })
    expect(reportRoute(tags({}), tags({ style: 'form', explode: true }))).toEqual([])
    expect(reportRoute(tags({}), tags({ explode: false }))).toEqual([
      '! POST /a changed the style of query parameter "tags" from exploded form to form.',
    ])
  })

  it('compares bodies and their media types', () => {
    const body = (type, required) => ({ requestBody: { required, content: { [type]: { schema: string } } } })
    expect(reportRoute({}, body('text/plain', false))).toEqual(['POST /a body was added.'])
    expect(reportRoute({}, body('text/plain', true))).toEqual(['! POST /a body was added, and is required.'])
    expect(reportRoute(body('text/plain', false), body('text/csv', true))).toEqual([
      '! POST /a body is now required.',
      'POST /a body now also comes as text/csv.',
      '! POST /a body no longer comes as text/plain.',
    ])
  })

  it('compares statuses, and follows a body to its new status', () => {
    const older = { responses: { 200: json(object({ a: string })), 404: json(string) } }
    expect(reportRoute(older, { responses: { 201: json(object({})), 422: json(integer) } })).toEqual([
      '! POST /a now answers 201 instead of 200.',
      '! POST /a response 200: field "a" was removed.',
      'POST /a response 404 was removed.',
      'POST /a response 422 was added.',
    ])
  })

  it('refuses an error that has another status and the same body', () => {
    expect(reportRoute({ responses: { 400: json(string) } }, { responses: { 422: json(string) } })).toEqual([
      '! POST /a now answers 422 instead of 400.',
    ])
  })

  it('refuses the loss of a response header', () => {
    const older = { responses: { 200: { headers: { ETag: { schema: string } } } } }
    expect(reportRoute(older, { responses: { 200: {} } })).toEqual([
      '! POST /a response 200 headers: field "etag" was removed.',
    ])
  })

  it('refuses security that turns away a client it admitted', () => {
    const open = route({})
    const keyed = { ...open, security: [{ key: [] }] }
    expect(report(open, keyed)).toEqual(['! POST /a changed security from none to key.'])
    expect(report(keyed, route({ security: [{ oauth: ['read'] }, { key: [] }] }))).toEqual([
      'POST /a changed security from key to oauth (read) or key.',
    ])
    expect(report(keyed, route({ security: [{ key: [] }] }))).toEqual([])
  })

  it('reads the request of a webhook or a callback as something that clients receive', () => {
    const event = (members) => ({ post: accepts({ enum: members }) })
    const webhook = (members) => document({}, {}, { webhooks: { paid: event(members) } })
    const callback = (members) => route({ callbacks: { done: { '{$request.body#/url}': event(members) } } })
    for (const api of [webhook, callback]) {
      expect(diff(api(['a']), api(['a', 'b'])).entries).toMatchObject([{ kind: 'member.added', breaking: true }])
      expect(diff(api(['a', 'b']), api(['a'])).entries).toMatchObject([{ kind: 'member.removed', breaking: false }])
    }
  })
})

describe('components', () => {
  it('judges a component by the directions in which it is used', () => {
    const api = (members) =>
      document(
        { '/a': { post: accepts(object({ inner: ref('In') })), get: returns({ type: 'array', items: ref('Out') }) } },
        { In: { enum: members }, Out: { enum: members }, Unused: { enum: members } },
      )
    expect(report(api(['a']), api(['a', 'b']))).toEqual([
      'In has the new member "b".',
      '! Out has the new member "b".',
      'Unused has the new member "b".',
    ])
  })

  it('finds nothing broken by a renamed, extracted or inlined component', () => {
    const node = (name) => object({ id: string, 'parent?': ref(name) })
    const named = (name) => document({ '/a': { get: returns(ref(name)) } }, { [name]: node(name) })
    expect(diff(named('Node'), named('Tree')).entries).toMatchObject([
      { kind: 'schema.renamed', breaking: false, schema: 'Tree', before: 'Node', after: 'Tree' },
    ])
    const inline = usersApi(object({ address: object({ city: string }) }))
    const extracted = usersApi(object({ address: ref('Address') }), { Address: object({ city: string }) })
    expect(report(inline, extracted)).toEqual(['Address was added.'])
    expect(report(extracted, inline)).toEqual(['Address was removed.'])
  })

  it('reports what a field loses by pointing at another component, at that field', () => {
    const others = { Full: object({ id: string, name: string }), Brief: object({ id: string }) }
    expect(
      report(usersApi(object({ team: ref('Full') }), others), usersApi(object({ team: ref('Brief') }), others)),
    ).toEqual(['! User: field "team.name" was removed.'])
  })

  it('reports an inherited field under its base alone', () => {
    const api = (id) => usersApi({ allOf: [ref('Base'), object({ name: string })] }, { Base: object({ id }) })
    expect(report(api(string), api(integer))).toEqual(['! Base: field "id" changed type from string to integer.'])
  })

  it('sees a base change that an heir overrides or that two bases share', () => {
    const api = (Other) => usersApi({ allOf: [ref('Base'), ref('Other')] }, { Base: object({ 'id?': string }), Other })
    expect(report(api(object({})), api({ required: ['id'] }))).toContain('! Other: field "id" is now required.')
  })

  it('reads a 3.0 document and its 3.1 form alike', () => {
    const Team = object({ id: string })
    const older = {
      ...usersApi(object({ team: { allOf: [ref('Team')], nullable: true } }), { Team }),
      openapi: '3.0.3',
    }
    expect(report(older, usersApi(object({ team: { anyOf: [ref('Team'), { type: 'null' }] } }), { Team }))).toEqual([])
    expect(report(older, usersApi(object({ team: ref('Team') }), { Team }))).toEqual([
      '! User: field "team" may no longer be null.',
    ])
  })

  it('stays quick when many components all refer to each other, and all are swapped', () => {
    const names = (prefix) => Array.from({ length: 30 }, (_, index) => prefix + index)
    const web = (prefix) =>
      names(prefix).map((name) => [
        name,
        object(Object.fromEntries(names(prefix).map((other, index) => [`f${index}`, ref(other)]))),
      ])
    const api = (start) =>
      document({ '/a': { get: returns(ref(start)) } }, Object.fromEntries([...web('A'), ...web('B')]))
    expect(report(api('A0'), api('B0'))).toEqual([])
  })

  it('follows a chain of thousands of references', () => {
    const chain = (last) => {
      const links = Array.from({ length: 5000 }, (_, index) => [`S${index}`, object({ next: ref(`S${index + 1}`) })])
      return usersApi(ref('S0'), { ...Object.fromEntries(links), S5000: last })
    }
    expect(report(chain(string), chain(integer))).toEqual(['! S5000 changed type from string to integer.'])
  })

  it('gives the same entries whatever the order of keys, and leaves its input alone', () => {
    const reversed = (value) => {
      if (typeof value !== 'object' || Array.isArray(value)) return Object.freeze(value)
      return Object.freeze(
        Object.fromEntries(
          Object.entries(value)
            .map(([key, inner]) => [key, reversed(inner)])
            .reverse(),
        ),
      )
    }
    const older = usersApi(object({ a: string, b: ref('B'), c: string }), { B: string })
    const newer = usersApi(object({ b: ref('B'), d: string, c: integer }), { B: integer })
    expect(report(older, newer)).toHaveLength(4)
    expect(diff(reversed(older), reversed(newer))).toEqual(diff(older, newer))
  })
})

describe('bad input', () => {
  const good = usersApi(string)

  it.each([
    [null, 'is not OpenAPI: it is not an object.'],
    [{ name: 'a-package' }, 'is not OpenAPI: it has no "openapi" field with a 3.x version.'],
    [{ swagger: '2.0' }, 'is Swagger 2. Convert it to OpenAPI 3 first.'],
    [{ openapi: '3.0.0', paths: [] }, 'is not OpenAPI: its "paths" is not an object.'],
    [usersApi(ref('Missing')), 'has a $ref to nothing: "#/components/schemas/Missing".'],
    [document({ '/a': { $ref: '#/paths/~1a' } }), 'has a $ref that points to itself: "#/paths/~1a".'],
  ])('names the side and the cause: %#', (bad, cause) => {
    expect(() => diff(good, bad)).toThrow(new DocumentError('newer', cause))
    expect(() => diff(bad, good)).toThrow(`The older document ${cause}`)
  })

  it('follows no reference in an example or an extension', () => {
    const api = usersApi({ ...string, examples: [ref('Missing')], 'x-see': ref('Missing') })
    expect(report(api, api)).toEqual([])
  })

  it('compares a reference that leaves the document as text', () => {
    const external = (file) => usersApi(object({ a: { $ref: file } }))
    expect(report(external('./a.json'), external('./a.json'))).toEqual([])
    expect(report(external('./a.json'), external('./b.json'))).toEqual([
      '! User: field "a" changed $ref from "./a.json" to "./b.json".',
    ])
  })
})

describe('reports', () => {
  const result = diff(usersApi(object({ login: string })), usersApi(object({ 'age?': integer })))

  it('prints breaking entries first, each with its remedy', () => {
    expect(formatText(result, { undo: (entry) => `undo(${entry.field})` })).toBe(
      '1 breaking change:\n  ! User: field "login" was removed.\n      undo(login)\n\n' +
        '1 compatible change:\n  - User: field "age" was added.\n',
    )
    expect(formatText({ entries: [] })).toBe('No differences.\n')
  })

  it('keeps names as text, in a terminal and in Markdown', () => {
    const name = '<b>*a*</b>[x](y) _z_\n\u001b[2J'
    const odd = diff(document({ [`/${name}`]: { get: {} } }), document({}))
    expect(formatText(odd)).toContain('_z_\\u000a\\u001b[2J was removed.')
    const html = new MarkdownIt({ html: true }).render(formatMarkdown(odd, { undo: () => "'```'\n<i>" }))
    expect(html).toContain('GET /&lt;b&gt;*a*&lt;/b&gt;[x](y) _z_\\u000a')
    expect(html).toContain('<code class="language-ts">\'```\'\n&lt;i&gt;\n</code>')
  })
})

it('passes over a media type that only names the version', () => {
  const at = (version) => {
    const { content } = json(string)
    const marked = { [`application/vnd.acme.${version}+json`]: { schema: string, 'x-api-version': true } }
    return document({ '/a': { get: { responses: { 200: { content: { ...marked, ...content } } } } } })
  }
  expect(diff(at('2024-01-01'), at('2025-01-01')).entries).toEqual([])
})
