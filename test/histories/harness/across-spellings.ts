import { diff } from 'fastify-api-versions/core'
import { compareWithLock } from '../../../src/cli/lock/compare.js'
import { printContract } from '../../../src/cli/lock/contract.js'
import { LOCK_KEY } from '../../../src/cli/lock/header.js'
import { apisOf } from '../../../src/plugin/api.js'
import { same } from '../model/api.js'
import { seeded } from '../model/random.js'
import { SPELLINGS, spellHead } from '../model/spell.js'
import { oldestOf, show, versionName } from './declare.js'
import { observeMigrate, observeRoute, tripsOf } from './observe.js'
import { isRefusal, withApp } from './serve.js'

/** Head in other words. Most histories use few kinds of spelling, so that a failure points at its cause. */
export function respelled(history) {
  const random = seeded(history.seed, 3)
  return spellHead(history, random, random.shuffle(SPELLINGS).slice(0, random.pick([2, 3, 5, SPELLINGS.length])))
}

const standingsOf = (app, lock) => compareWithLock({ scopes: [{ name: '', api: apisOf(app)[0] }] }, lock)

/** Everything that one spelling shows of itself, and how it stands against the lock of another. */
function study(history, schemas, trips, lock) {
  return withApp(history, schemas, async (served) => {
    const data = [...(await observeRoute(served, trips)), ...observeMigrate(served.versions, history, trips.withHead)]
    const documents = []
    for (let version = 0; version <= oldestOf(history); version++) {
      documents.push(await served.app.apiVersions.openapi(versionName(version)))
    }
    return { data, documents, standings: await standingsOf(served.app, lock) }
  }).catch((error) => (isRefusal(error) ? { refusal: error } : Promise.reject(error)))
}

const lockOf = ({ standings = [] }) =>
  standings.map(({ version, current }) => {
    const contract = JSON.parse(printContract(current))
    return { path: `${version}.json`, header: contract[LOCK_KEY], contract }
  })

// A spelling may name a part, and the diff lists each name that comes or goes. That is no difference in what is allowed.
const isNaming = ({ kind, breaking }) => !breaking && ['schema.added', 'schema.removed'].includes(kind)
const messagesOf = ({ entries }) => entries.filter((entry) => !isNaming(entry)).map(({ message }) => message)

// An entry's message, `before` and `after` may quote a schema as it is written.
const breaksBetween = (older, newer) =>
  diff(older, newer)
    .entries.filter(({ breaking }) => breaking)
    .map(({ kind, schema, field }) => [kind, schema, field].filter(Boolean).join(' '))
    .sort()

// An error's wording may depend on the spelling.
const dataOf = (seen) => (typeof seen?.got === 'string' ? 'an error' : seen?.got)

async function compare(history) {
  const trips = tripsOf(history)
  const usual = await study(history, spellHead(history).schemas, trips, [])
  const other = await study(history, respelled(history).schemas, trips, lockOf(usual))
  if (usual.refusal && other.refusal) throw usual.refusal
  if (usual.refusal || other.refusal) {
    const [expected, got] = [usual, other].map(({ refusal }) => refusal?.message ?? 'It starts.')
    return [{ what: 'start-up', route: 'in any version', expected, got }]
  }

  const data = usual.data.flatMap((seen) => {
    const counterpart = other.data.find(({ what, input }) => what === seen.what && input === seen.input)
    return !counterpart || same(dataOf(seen), dataOf(counterpart))
      ? []
      : [{ ...seen, expected: seen.got, got: counterpart.got }]
  })
  const contracts = usual.documents.flatMap((document, version) => {
    const route = `in ${versionName(version)}`
    const standing = other.standings[version]
    const seen = [
      { what: 'diff of the spellings', route, expected: [], got: messagesOf(diff(document, other.documents[version])) },
      {
        what: 'reverse diff of the spellings',
        route,
        expected: [],
        got: messagesOf(diff(other.documents[version], document)),
      },
      { what: 'lock', route, expected: ['unchanged'], got: [standing.status, ...messagesOf(standing)] },
    ]
    if (version > 0) {
      const [expected, got] = [usual, other].map(({ documents }) =>
        breaksBetween(documents[version], documents[version - 1]),
      )
      seen.push({ what: 'breaks of the next version', route, expected, got })
    }
    return seen.filter(({ expected, got }) => !same(expected, got))
  })
  return [...data, ...contracts]
}

function describeHead(history) {
  const usual = spellHead(history).schemas
  const { schemas, used } = respelled(history)
  const rewritten = schemas.map(show).filter((text) => !usual.map(show).includes(text))
  return ['Expected, from:', ...usual.map(show), `Got, with ${used.join(', ')}:`, ...rewritten]
}

export const acrossSpellings = { compare, describeHead }
