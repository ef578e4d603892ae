import { Type } from '@sinclair/typebox'
import { endpoint, hidden, schema, Version, VersionChange } from 'fastify-api-versions'
import { describe, expect, it } from 'vitest'
import { change, shop, V1, V2 } from '../openapi/shop.js'
import { carrying, differencesOf, get } from './read.js'

const Card = Type.Object(
  { risk: Type.Optional(Type.Integer()), id: Type.String(), name: Type.String() },
  { $id: 'Card', examples: [{ risk: 7, id: 'c_1', name: 'Gold' }] },
)
const card = schema(Card)
const routes = carrying(Card)
const rename = () => card.field('name').had({ name: 'label' })
const FORMATS = ['/changelog', `/changelog?since=${V1}`, '/changelog.md', '/changelog.atom', '/changelog.json?q=label']

async function everything(options) {
  const app = await shop({ routes, ...options })
  return (await Promise.all(FORMATS.map((url) => get(app, url)))).join()
}

describe('code that needs more than its value', () => {
  let calls = 0
  const vault = { read: () => Promise.resolve(`SECRET${++calls}`), load: () => Promise.resolve(`SECRET${++calls}`) }
  const table = new Map([['c_1', 'SECRET']])
  const find = (key) => table.get(key)

  it.each([
    ['an async function', async () => `SECRET${++calls}`],
    ['a plain function that returns a promise', ({ id }) => vault.read(id)],
    ['a synchronous look-up', ({ id }) => table.get(id)],
    ['a function of the request', (_, { request }) => `SECRET${++calls}${request?.id}`],
  ])('is not run as a fill: %s', async (_, fill) => {
    const changes = [change(card.field('owner').existedAs(Type.String(), { fill }))]
    expect(await everything({ changes })).not.toContain('SECRET')
    expect(await differencesOf({ changes, routes })).toEqual([['- "owner": "example"']])
    expect(calls).toBe(0)
  })

  it.each([
    ['an async one', card.field('name').had({}, { down: async () => `SECRET${++calls}` })],
    ['a loader', card.field('name').had({}, { down: (name) => vault.load(name) })],
    ['a synchronous look-up', card.field('name').had({}, { down: (name) => table.get(name) })],
    ['a helper with the name of a method', card.field('name').had({}, { down: (name) => find(name) })],
    [
      "an endpoint's",
      endpoint('POST', '/things').convertResponse(async ({ body }) => void Object.assign(body, { name: ++calls })),
    ],
    ['one that reads the clock', card.field('name').had({}, { down: () => `${Date.now()}${++calls}` })],
  ])('is not run as a converter: %s', async (_, instruction) => {
    expect(await differencesOf({ changes: [change(instruction)], routes })).toEqual([])
    expect(calls).toBe(0)
  })

  it('gives no example where only running it tells', async () => {
    let counter = 0
    const who = (context) => {
      try {
        return context.request.id
      } catch {
        return 'nobody'
      }
    }
    const later = () => Promise.reject(new Error('Down.'))
    for (const down of [() => `n${counter++}`, (_, context) => who(context), () => later()]) {
      expect(await differencesOf({ changes: [change(card.field('name').had({}, { down }))], routes })).toEqual([])
    }
  })
})

it('runs the converters for the first reader alone', async () => {
  let calls = 0
  const down = (name) => {
    calls++
    return name.toLowerCase()
  }
  const app = await shop({ routes, changes: [change(card.field('name').had({}, { down }))] })
  await get(app, '/docs')
  expect(calls).toBe(0)
  expect(await get(app, '/changelog')).toContain('gold')
  const first = calls
  for (const url of FORMATS) await get(app, url)
  expect(calls).toBe(first)
})

describe('what is not published', () => {
  class AddRisk extends VersionChange {
    description = 'For the fraud team.'
    hidden = true
    instructions = [card.field('risk').didntExist()]
  }

  it.each([
    ['a hidden instruction', { changes: [change(rename(), hidden(card.field('risk').didntExist()))] }],
    ['a hidden change', { changes: [change(rename()), AddRisk] }],
    [
      'a hidden change of an older version',
      {
        list: [
          new Version('2026-01-01', { changes: [change(rename())] }),
          new Version(V2, { changes: [AddRisk] }),
          new Version(V1),
        ],
      },
    ],
    [
      'a preview',
      {
        list: [
          new Version('2026-01-01', { preview: true, changes: [change(card.field('risk').didntExist())] }),
          new Version(V2, { changes: [change(rename())] }),
          new Version(V1),
        ],
      },
    ],
  ])('is in no example: the field of %s', async (_, options) => {
    expect(await everything(options)).not.toMatch(/risk|2026-01-01.{0,9}preview/)
    expect(await differencesOf({ routes, ...options })).toEqual([['- "label": "Gold"', '+ "name": "Gold"']])
  })

  it('shows with publish.hiddenChanges', async () => {
    const changes = [change(hidden(card.field('risk').didntExist()))]
    expect(await differencesOf({ routes, changes, publish: { hiddenChanges: true } })).toEqual([['+ "risk": 7']])
  })

  it('is in no example: the work of a hidden converter', async () => {
    const changes = [change(rename(), hidden(card.down((value) => ({ ...value, id: 'SECRET' }))))]
    expect(await everything({ changes })).not.toContain('SECRET')
  })

  it('is in no example or filter: a hidden route, and the fields that only it has', async () => {
    const routes = async (app) =>
      void app.get('/staff', { schema: { hide: true, tags: ['Staff'], response: { 200: Card } } }, async () => ({}))
    const both = endpoint(['GET', 'POST'], '/staff').had({ path: '/crew' })
    expect(await everything({ routes, changes: [change(rename())] })).not.toMatch(/staff|risk|c_1/i)
    const half = async (app) => routes(app.post('/staff', async () => ({})))
    expect(await everything({ routes: half, changes: [change(both)] })).not.toMatch(/GET.{0,5} \/(staff|crew)/)
  })
})
