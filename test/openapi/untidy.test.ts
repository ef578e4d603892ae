import { diff, endpoint, routeFromOpenApi, schema } from 'fastify-api-versions'
import { verify } from 'fastify-api-versions/testing'
import glue from 'fastify-openapi-glue'
import { describe, expect, it } from 'vitest'
import { at, build, bundle, V1, V2 } from '../support/app.js'

const ref = (name) => ({ $ref: `#/components/schemas/${name}` })
const string = { type: 'string' }
const object = (properties, required) => ({ type: 'object', properties, ...(required && { required }) })
const json = (schema) => ({ description: 'Fine', content: { 'application/json': { schema } } })
const inPath = (name) => ({ name, in: 'path', required: true, schema: string })
const documentOf = (paths, schemas = {}) => ({
  openapi: '3.0.3',
  info: { title: 'T', version: V2 },
  paths,
  components: { schemas },
})
const lenient = { ajv: { customOptions: { strict: false } } }

/** Each operation answers with `body`, or else with its path and what it was sent. */
function serve(document, instructions, body) {
  const versions = bundle([instructions], { schemas: document.components.schemas })
  const operationResolver = (_id, method, path) => ({
    ...routeFromOpenApi(document, method, path),
    handler: async (request) => body ?? { path, ...request.params, ...request.query },
  })
  const paths = Object.entries(document.paths).map(([path, item]) => [
    path,
    Object.fromEntries(Object.keys(item).flatMap((method) => (method === 'parameters' ? [] : [[method, {}]]))),
  ])
  const specification = { openapi: '3.1.0', info: document.info, paths: Object.fromEntries(paths) }
  return build(versions, (app) => app.register(glue, { specification, operationResolver }), {}, lenient)
}

const differences = async (app, document, version = V2) =>
  diff(document, await app.apiVersions.openapi(version))
    .entries.filter(({ field }) => field !== 'x-api-version')
    .map(({ message }) => message)

it('gives back what the glue drops', async () => {
  const list = { type: 'array', items: string }
  const document = documentOf({
    '/files/{id}': {
      parameters: [
        { ...inPath('id'), schema: list, style: 'label' },
        { name: 'fields', in: 'query', explode: false, schema: list },
      ],
      put: {
        deprecated: true,
        parameters: [
          { name: 'filter', in: 'query', style: 'deepObject', explode: true, schema: object({ by: string }) },
        ],
        requestBody: { required: true, ...json(object({})) },
        responses: { 200: { ...json({}), headers: { ETag: { schema: string } } }, 404: { description: 'No' } },
      },
      patch: { requestBody: json(object({})), responses: { 200: json({}) } },
    },
  })
  const app = await serve(document, [])
  expect(await differences(app, document)).toEqual([])
  const send = (method, payload) =>
    app.inject({ method, url: '/files/.1,2?fields=a,b&filter[by]=me', headers: at(V2), payload })
  expect((await send('PUT', {})).json()).toMatchObject({ id: ['1', '2'], fields: ['a', 'b'], filter: { by: 'me' } })
  expect([(await send('PUT')).statusCode, (await send('PATCH')).statusCode]).toEqual([400, 200])
  expect(() => routeFromOpenApi(document, 'GET', '/files/{id}')).toThrow('no operation GET /files/{id}')
})

describe('paths with a colon or a hash', () => {
  const paths = [
    '/jobs',
    '/jobs:stop',
    '/jobs:start',
    '/jobs#all',
    '/jobs/{id}',
    '/jobs/{id}:stop',
    '/jobs/{id}#share',
    '/jobs/{id}/steps:trim',
  ]
  const item = (path) => ({
    get: { parameters: path.includes('{') ? [inPath('id')] : [], responses: { 200: json({}) } },
  })
  const of = (list) => documentOf(Object.fromEntries(list.map((path) => [path, item(path)])))
  const get = async (app, url, version) => (await app.inject({ url, headers: at(version) })).json()

  it('are served and documented as they are written', async () => {
    const app = await serve(of(paths), [])
    expect(await differences(app, of(paths))).toEqual([])
    for (const path of paths.filter((each) => !each.includes('#')))
      expect(await get(app, path.replace('{id}', '7'), V2)).toEqual({ path, ...(path.includes('{') && { id: '7' }) })
  })

  it('are found by instructions, which leave their neighbours alone', async () => {
    const gone = ['/jobs:stop', '/jobs#all', '/jobs/{id}#share', '/jobs/{id}/steps:trim']
    const app = await serve(of(paths), [
      ...gone.map((path) => endpoint('GET', path).didntExist()),
      endpoint('GET', '/jobs/{id}:stop').had({ path: '/jobs/{id}:cancel' }),
    ])
    const older = paths.filter((path) => !gone.includes(path)).map((path) => path.replace('}:stop', '}:cancel'))
    expect(await differences(app, of(older), V1)).toEqual([])
    expect(await get(app, '/jobs/7:cancel', V1)).toEqual({ path: '/jobs/{id}:stop', id: '7' })
    expect(await get(app, '/jobs/7', V1)).toEqual({ path: '/jobs/{id}', id: '7' })
    expect(await get(app, '/jobs:stop', V1)).toMatchObject({ statusCode: 404 })
  })
})

describe('untidy schemas', () => {
  const prose = { description: 'Only words.' }
  const example = { $id: 'not-a-schema', n: 1 }
  const schemas = {
    Base: { ...object({ id: { ...string, minimum: 1, items: string } }), nullable: true },
    Mini: { type: 'object', nullable: true, allOf: [ref('Base'), { properties: { name: string } }] },
    Meta: { type: 'object', additionalProperties: true, example: { one: example, two: { ...example, n: 2 } } },
    File: {
      type: 'object',
      allOf: [
        ref('Mini'),
        {
          properties: {
            parent: { allOf: [ref('Mini'), prose], nullable: true },
            owner: { ...ref('Owner'), nullable: true },
            lock: { allOf: [object({ by: { allOf: [ref('Owner'), prose] } }), prose], nullable: true },
            meta: { allOf: [ref('Meta'), prose] },
          },
        },
      ],
    },
    Owner: object({ login: string }),
  }
  const document = documentOf(
    { '/file': { post: { requestBody: json(ref('File')), responses: { 200: json(ref('File')) } } } },
    schemas,
  )
  const full = (name, login) => ({
    id: '1',
    [name]: 'a',
    parent: { [name]: 'b' },
    owner: { [login]: 'c' },
    lock: { by: { [login]: 'd' } },
    meta: { n: 1 },
  })
  const empty = { id: '1', parent: null, owner: null, lock: null }

  it.each([
    [full('name', 'login'), full('title', 'user')],
    [empty, empty],
  ])('compile, migrate and keep their nulls (%#)', async (head, older) => {
    const renames = [
      schema('Mini').field('name').had({ name: 'title' }),
      schema('Owner').field('login').had({ name: 'user' }),
    ]
    const app = await serve(document, renames, head)
    for (const [version, payload] of [
      [V2, head],
      [V1, older],
    ])
      expect((await app.inject({ method: 'POST', url: '/file', headers: at(version), payload })).json()).toEqual(
        payload,
      )
    expect(await differences(app, document)).toEqual([])
    await verify(app, { strict: true })
  })

  it('keep a field that moves between a base and a place that extends it', async () => {
    const pets = {
      Pet: object({ id: string, owner: string }),
      One: object({ data: { allOf: [prose, object({ note: string }), ref('Pet')] } }),
    }
    const get = (name) => ({ get: { responses: { 200: json(ref(name)) } } })
    const pet = { id: '1', owner: 'ada' }
    const app = await serve(
      documentOf({ '/one': get('One'), '/pet': get('Pet') }, pets),
      [
        schema('Pet').field('owner').didntExist(),
        schema('One').field(['data', 'owner']).existedAs(string, { optional: true }),
      ],
      { ...pet, data: pet },
    )
    const answers = await Promise.all(
      ['/one', '/pet'].map(async (url) => (await app.inject({ url, headers: at(V1) })).json()),
    )
    expect(answers).toEqual([{ data: pet }, { id: '1' }])
  })
})
