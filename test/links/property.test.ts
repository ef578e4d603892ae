import { Type } from '@sinclair/typebox'
import fc from 'fast-check'
import { endpoint, fromHeader, fromPath, fromQuery, routeUrl } from 'fastify-api-versions'
import { expect, it } from 'vitest'
import { at, build, bundle } from '../support/app.js'
import { literals, optional } from './support.js'

// Names come from small pools, so that an older version often has one in another meaning than head.
const BASES = ['a', 'b', 'c', 'd', 'e']
const NAMES = ['size', 'min', 'kind', 'text', 'w', 'x']
const MEMBERS = ['on', 'off', 'idle']
const KEYS = ['p', 'q', 'r']
const ROUTES = [0, 1, 2]

const Query = optional({
  size: Type.Integer(),
  min: Type.Integer(),
  kind: Type.Array(literals('on', 'off')),
  text: Type.String(),
})

/** One route as a version has it. `names` and `keys` give that version's name for each of head's. */
const inHead = (route) => ({
  base: BASES[route],
  keys: { p: 'p', q: 'q' },
  order: ['p', 'q'],
  names: { size: 'size', min: 'min', kind: 'kind', text: 'text' },
  members: { on: 'on', off: 'off' },
  factor: 1,
})
const pathOf = ({ base, order, keys }) => `/${base}/${order.map((key) => `:${keys[key]}`).join('/')}`
const nth = (list, index) => list[index % list.length]
const unused = (pool, used, index) =>
  nth(
    pool.filter((each) => !Object.values(used).includes(each)),
    index,
  )

/** Each gives an instruction, and makes `model` the route as it was before. */
const EDITS = [
  (model, route, all, pick) => {
    model.base = unused(
      BASES,
      all.map(({ base }) => base),
      pick,
    )
    return route.had({ path: pathOf(model) })
  },
  (model, route) => {
    model.order = model.order.toReversed()
    return route.had({ path: pathOf(model) })
  },
  (model, route, _, pick) => {
    model.keys[nth(model.order, pick)] = unused(KEYS, model.keys, 0)
    return route.had({ path: pathOf(model) })
  },
  (model, route, _, pick) => {
    const field = nth(Object.keys(model.names), pick)
    const newer = model.names[field]
    model.names[field] = unused(NAMES, model.names, pick >> 2)
    return route.query.field(newer).had({ name: model.names[field] })
  },
  (model, route) => {
    model.factor *= 10
    return route.query.field(model.names.min).had({}, { up: (min) => min / 10, down: (min) => min * 10 })
  },
  (model, route, _, pick) => {
    const member = nth(['on', 'off'], pick)
    const newer = model.members[member]
    model.members[member] = unused(MEMBERS, model.members, 0)
    return route.query.field(model.names.kind).member(newer).had({ name: model.members[member] })
  },
]

/** The instructions of each version from the newest, and each version's routes. */
function historyOf(edits) {
  const models = [ROUTES.map(inHead)]
  const lists = edits.map(([edit, index, pick]) => {
    const all = structuredClone(models.at(-1))
    models.push(all)
    return [EDITS[edit](all[index], endpoint('GET', pathOf(all[index])), all, pick)]
  })
  return { lists, models }
}

/** A resource's URL, as the model of a version spells it. */
function urlOf(models, { route, params, query }) {
  const { base, order, names, members, factor } = models[route]
  const pairs = Object.entries(query).flatMap(([field, value]) =>
    [value]
      .flat()
      .map((each) => [names[field], field === 'kind' ? members[each] : field === 'min' ? each * factor : each]),
  )
  const search = String(new URLSearchParams(pairs))
  return `/${base}/${order.map((key) => encodeURIComponent(params[key])).join('/')}${search && `?${search}`}`
}

const text = fc.constantFrom('x', 'a b', 'é/%', '1', 'p&q=?#')
const resource = fc.record({
  route: fc.constantFrom(...ROUTES),
  params: fc.record({ p: text, q: text }),
  query: fc.record(
    {
      size: fc.integer({ min: 1, max: 9 }),
      min: fc.nat(9),
      kind: fc.array(fc.constantFrom('on', 'off'), { minLength: 1, maxLength: 2 }),
      text,
    },
    { requiredKeys: [] },
  ),
})
const edits = fc.array(fc.tuple(fc.nat(EDITS.length - 1), fc.constantFrom(0, 0, ...ROUTES), fc.nat(15)), {
  minLength: 2,
  maxLength: 9,
  size: 'max',
})
const SOURCES = {
  header: { from: fromHeader(), ask: (url, version) => ({ url, headers: at(version) }) },
  path: { from: fromPath(), prefix: '/:version', ask: (url, version) => `/${version}${url}` },
  query: { from: fromQuery(), ask: (url, version) => `${url}${url.includes('?') ? '&' : '?'}version=${version}` },
}

it('every link in a response leads the same client to the same resource', { timeout: 600_000 }, async () => {
  const property = fc.asyncProperty(
    edits,
    fc.constantFrom(...Object.keys(SOURCES)),
    fc.array(resource, { minLength: 2, maxLength: 2 }),
    async (edits, source, resources) => {
      const { lists, models } = historyOf(edits)
      const { from, prefix, ask } = SOURCES[source]
      const versions = bundle(lists)
      const headUrl = (each) => (prefix ? '/latest' : '') + urlOf(models[0], each)
      const routes = async (app) => {
        for (const route of ROUTES) {
          app.get(
            pathOf(inHead(route)),
            { schema: { querystring: Query } },
            async ({ params: { p, q }, query: { version, ...query }, url, apiVersion }, reply) => {
              const found = { route, params: { p, q }, query }
              reply.header('link', `<${url}>; rel=self, <${url}>; rel=first, <${headUrl(found)}>; rel=last`)
              return { apiVersion, ...found }
            },
          )
        }
        app.get('/hub', { schema: { response: { 200: Type.Array(routeUrl(Type.String())) } } }, async (_, reply) => {
          reply.header('location', headUrl(resources[0])).header('link', `<${headUrl(resources[1])}>; rel=next`)
          return resources.map(headUrl)
        })
      }
      const app = await build(versions, (app) => app.register(routes, { prefix }), { from, docs: false })
      for (const [index, { value: apiVersion }] of [...versions.versions.entries()].slice(1)) {
        const follow = (url) => app.inject({ url, headers: source === 'header' ? at(apiVersion) : {} })
        const targetsOf = ({ headers }) => [...headers.link.matchAll(/<(.*?)>/g)].map(([, url]) => url)
        const hub = await app.inject(ask('/hub', apiVersion))
        const inHeaders = [hub.headers.location, ...targetsOf(hub)]
        expect(hub.json()).toEqual(inHeaders)
        for (const [place, each] of resources.entries()) {
          const asked = ask(urlOf(models[index], each), apiVersion)
          expect(inHeaders[place]).toBe(asked.url ?? asked)
          const response = await follow(inHeaders[place])
          for (const url of new Set(targetsOf(response)))
            expect((await follow(url)).json(), url).toEqual({ apiVersion, ...each })
        }
      }
      await app.close()
    },
  )
  await fc.assert(property, { seed: 15, numRuns: Number(process.env.PROPERTY_RUNS ?? 20) })
})
