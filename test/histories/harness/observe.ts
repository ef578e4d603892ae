import { Ajv } from 'ajv'
import { unpack } from 'fastify-api-versions/data'
import { deepFreeze } from '../../support/app.js'
import { ALL, same } from '../model/api.js'
import { seeded } from '../model/random.js'
import { apiAt, travel } from '../model/travel.js'
import { sample, toJson, withDefaults } from '../model/values.js'
import { oldestOf, versionName } from './declare.js'

const SAMPLES = 4

/** For each old version, values that travel each way: `{ from, to, input, expected }`. */
export function tripsOf(history) {
  const random = seeded(history.seed, 1)
  const type = { kind: 'ref', to: history.subject }
  const depth = history.subject === ALL ? 3 : 2
  function trip(from, to, index) {
    const api = apiAt(history, from)
    const drawn = sample(random, api, type, depth + [-1, 0, 0, 1][index])
    // The manual does not say whose default a field gets when a handler leaves it out.
    const value = from < to ? withDefaults(api, type, drawn) : drawn
    const arrive = (options) => toJson(apiAt(history, to), type, travel(history, type, value, { from, to, ...options }))
    const isAlsoRight = (got) => same(got, arrive({ earlyDefaults: true }))
    return { from, to, input: deepFreeze(toJson(api, type, value)), expected: arrive(), isAlsoRight }
  }
  const pairs = (newer, older) =>
    Array.from({ length: SAMPLES }, (_, index) => ({ up: trip(older, newer, index), down: trip(newer, older, index) }))
  const oldest = oldestOf(history)
  return {
    withHead: Array.from({ length: oldest }, (_, index) => pairs(0, index + 1)).flat(),
    betweenOld: oldest > 1 ? pairs(1, oldest) : [],
  }
}

function outcome(work) {
  try {
    return work()
  } catch (error) {
    return `${error.code ?? error.name}: ${error.message}`
  }
}

const nameOf = (version) => (version === 0 ? 'head' : versionName(version))

const observation = (what, { from, to, input, expected, isAlsoRight }, got) => ({
  what,
  route: `from ${nameOf(from)} to ${nameOf(to)}`,
  input,
  expected,
  isAlsoRight,
  got,
})

export async function observeRoute({ exchange }, { withHead }) {
  const seen = []
  for (const { up, down } of withHead) {
    const { request, response } = await exchange(up.from, up.input, down.input)
    seen.push(observation('request', up, request))
    if (typeof request !== 'string') seen.push(observation('response', down, response))
  }
  return seen
}

export function observeMigrate(versions, { subject }, pairs, what = 'migrate') {
  return pairs
    .flatMap(({ up, down }) => [up, down])
    .map((trip) => {
      const got = outcome(() => versions.migrate(subject, trip.input, { from: nameOf(trip.from), to: nameOf(trip.to) }))
      return observation(what, trip, got)
    })
}

export function observeUnpack(versions, { subject }, { withHead }) {
  return withHead.map(({ up }) => {
    const stored = { $type: subject, $version: versionName(up.from), data: up.input }
    return observation(
      'unpack',
      up,
      outcome(() => unpack(versions, stored)),
    )
  })
}

export function observeSchemas(versions, { subject }, { withHead }) {
  const validators = new Map()
  function judge(version, value) {
    if (!validators.has(version)) {
      const ajv = new Ajv({ strict: false, meta: false, validateSchema: false, code: { optimize: false } })
      validators.set(version, ajv.compile(versions.schemaAt(subject, versionName(version))))
    }
    const validate = validators.get(version)
    return validate(value) ? 'valid' : validate.errors.map((each) => `${each.instancePath} ${each.message}`).join(', ')
  }
  return withHead.flatMap(({ up, down }) =>
    [up.input, down.expected].map((input) => ({
      what: 'schemaAt',
      route: `in ${versionName(up.from)}`,
      input,
      expected: 'valid',
      got: outcome(() => judge(up.from, input)),
    })),
  )
}
