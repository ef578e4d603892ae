import { expect, it } from 'vitest'
import { headOf } from './harness/against-model.js'
import { bundleOf, jsonLanguage, show, versionName } from './harness/declare.js'
import { tripsOf } from './harness/observe.js'
import { checkHistories, seedsOf, timeoutFor } from './harness/run.js'
import { resolve } from './model/api.js'
import { apiAt } from './model/travel.js'

const seeds = seedsOf(40)
const tally = { moved: 0, stayed: 0, lost: 0, ambiguous: 0 }

const nameOf = (version) => (version === 0 ? 'head' : versionName(version))

function leavesOf(value, path = '') {
  if (typeof value !== 'object' || value === null) return [[path, value]]
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}/${key}`))
}

/** The texts that the model drew, where each occurs once and is no default or `fill`. They show where a field's data goes. */
function tracers(value, constants) {
  const leaves = leavesOf(value).filter(([, leaf]) => /^s\d+$/.test(leaf) && !constants.includes(`"${leaf}"`))
  return leaves.filter(([, leaf]) => leaves.filter(([, other]) => other === leaf).length === 1)
}

/** A list may lose items on the way, which a path cannot know. */
const anyIndex = (path) => path?.replace(/\/\d+/g, '/*')

/** Whether a path enters a union by a field that several branches have. Where its data goes may then depend on the value. */
function isShared(api, written, [key, ...rest]) {
  const type = resolve(api, written)
  if (key === undefined) return false
  if (type.of) return isShared(api, type.of, type.kind === 'nullable' ? [key, ...rest] : rest)
  const objects = (type.branches ?? [type]).map((branch) => resolve(api, branch))
  const fields = objects.flatMap((object) => object.fields?.filter(({ name }) => name === key) ?? [])
  return fields.length > 1 || (fields.length === 1 && isShared(api, fields[0].type, rest))
}

function compare(history) {
  const versions = bundleOf(history, jsonLanguage(history, headOf(history).schemas))
  const constants = JSON.stringify([history.head, history.steps.map(({ instruction }) => instruction)])
  const { withHead, betweenOld } = tripsOf(history)
  return [...withHead, ...betweenOld].flatMap(Object.values).flatMap(({ from, to, input, expected: arrived }) => {
    const way = { from: nameOf(from), to: nameOf(to) }
    const places = leavesOf(arrived)
    return tracers(input, constants).flatMap(([path, text]) => {
      const found = places.filter(([, leaf]) => leaf === text).map(([place]) => anyIndex(place))
      const got = anyIndex(versions.migratePath(history.subject, path, way))
      const agrees = found.length === 0 ? got === undefined : found.includes(got)
      const isAmbiguous =
        !agrees &&
        (got === undefined || found.length === 0) &&
        isShared(apiAt(history, from), { kind: 'ref', to: history.subject }, path.split('/').slice(1))
      tally[isAmbiguous ? 'ambiguous' : found.length === 0 ? 'lost' : got === anyIndex(path) ? 'stayed' : 'moved']++
      if (agrees || isAmbiguous) return []
      return { what: 'migratePath', route: `${way.from} to ${way.to}`, input: path, expected: found, got }
    })
  })
}

it('migratePath agrees with where the model’s data goes', { timeout: timeoutFor(seeds) }, async () => {
  console.info(
    await checkHistories(seeds, { compare, describeHead: (history) => headOf(history).schemas.map(show) }),
    tally,
  )
  expect(Math.min(tally.moved, tally.lost)).toBeGreaterThan(seeds.length)
})
