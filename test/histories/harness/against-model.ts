import { regroup } from '../edits/history.js'
import { same } from '../model/api.js'
import { seeded } from '../model/random.js'
import { spellHead } from '../model/spell.js'
import { changesOf } from '../model/travel.js'
import { bundleOf, jsonLanguage, oldestOf, show } from './declare.js'
import { observeMigrate, observeRoute, observeSchemas, observeUnpack, tripsOf } from './observe.js'
import { withApp } from './serve.js'

export const headOf = (history) =>
  spellHead(history, seeded(history.seed, 2), history.seed % 3 === 0 ? ['extracted base'] : [])

export async function compareWithModel(history, languageOf = jsonLanguage) {
  const { schemas } = headOf(history)
  const trips = tripsOf(history)
  const seen = await withApp(
    history,
    schemas,
    async (served) => [
      ...(await observeRoute(served, trips)),
      ...observeMigrate(served.versions, history, [...trips.withHead, ...trips.betweenOld]),
      ...observeUnpack(served.versions, history, trips),
      ...observeSchemas(served.versions, history, trips),
    ],
    languageOf,
  )
  const regrouped = regroup(history)
  if (regrouped && changesOf(history.steps).length < history.steps.length) {
    const longest = trips.withHead.filter(({ up }) => up.from === oldestOf(history))
    seen.push(
      ...observeMigrate(bundleOf(regrouped, languageOf(history, schemas)), history, longest, 'regrouped migrate'),
    )
  }
  return seen.filter(({ expected, isAlsoRight, got }) => !same(expected, got) && !isAlsoRight?.(got))
}

export const againstModel = { compare: compareWithModel, describeHead: (history) => headOf(history).schemas.map(show) }
