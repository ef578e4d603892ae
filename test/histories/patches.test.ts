import { patchOf } from 'fastify-api-versions/core'
import { expect, it } from 'vitest'
import { applyPatch } from '../names/apply-patch.js'
import { headOf } from './harness/against-model.js'
import { bundleOf, jsonLanguage, show, versionName } from './harness/declare.js'
import { tripsOf } from './harness/observe.js'
import { checkHistories, seedsOf, timeoutFor } from './harness/run.js'
import { same } from './model/api.js'
import { seeded } from './model/random.js'

const seeds = seedsOf(8)
const tally = { right: 0, refused: 0, incomparable: 0, unfit: 0, failed: 0 }

function placesOf(value, path = '') {
  const inner = typeof value === 'object' && value !== null ? Object.entries(value) : []
  return [[path, value], ...inner.flatMap(([key, each]) => placesOf(each, `${path}/${key}`))]
}

/** Operations that turn a part of one document into that of another. */
function operationsBetween(document, other) {
  const theirs = new Map(placesOf(other))
  return placesOf(document).flatMap(([path, value]) => [
    { op: 'test', path, value },
    theirs.has(path) ? { op: 'replace', path, value: theirs.get(path) } : { op: 'remove', path },
    ...(Array.isArray(value) && value.length > 0
      ? [
          { op: 'add', path: `${path}/-`, value: value[0] },
          { op: 'copy', from: `${path}/0`, path: `${path}/-` },
        ]
      : []),
  ])
}

function attempt(work) {
  try {
    return { value: work() }
  } catch (error) {
    return { error }
  }
}

/** The stored document is patched in head. The old client must then read what it would have, had it patched its own. */
function compare(history) {
  // A `fill` that reads its object gives another value on each trip.
  if (history.steps.some(({ fill }) => fill?.reads)) return []
  const versions = bundleOf(history, jsonLanguage(history, headOf(history).schemas))
  const Patch = patchOf(history.subject, { type: 'array' })
  const random = seeded(history.seed, 3)
  const trips = tripsOf(history).withHead.map(({ down }) => down)
  return trips.slice(1).flatMap(({ to, input: stored, expected: read }, index) => {
    if (trips[index].to !== to) return []
    const version = versionName(to)
    const down = (value) => versions.migrate(history.subject, value, { to: version })
    const up = (value) => versions.migrate(history.subject, value, { from: version })
    const settled = (value) => down(up(value))
    const all = operationsBetween(read, trips[index].expected)
    return random
      .times(12, 12, () => random.pick(all))
      .flatMap((operation) => {
        const wanted = attempt(() => settled(applyPatch(read, [operation])))
        const migrated = attempt(() => versions.migrate(Patch, [operation], { from: version }))
        const outcome = wanted.error ? 'unfit' : /cannot be applied/.test(migrated.error?.message) ? 'refused' : 'right'
        // A test of an object is refused whenever the versions differ anywhere inside it.
        tally[
          outcome === 'refused' && operation.op === 'test' && typeof operation.value === 'object'
            ? 'incomparable'
            : outcome
        ]++
        if (outcome !== 'right') return []
        const applied = attempt(() => applyPatch(stored, migrated.value))
        // The client may have read a `fill` or a default, where head has nothing to test or to write into.
        const isLacking = applied.error?.message.startsWith('Nothing is at')
        if (isLacking) tally.failed++
        const got = attempt(() => settled(down(applyPatch(isLacking ? up(read) : stored, migrated.value))))
        if (same(got.value, settled(wanted.value)) || same(got.value, wanted.value)) return []
        return {
          what: 'patchOf',
          route: version,
          input: [operation, migrated.value ?? migrated.error],
          expected: wanted.value,
          got: got.value ?? got.error.message,
        }
      })
  })
}

it('a migrated patch does in head what the client meant', { timeout: timeoutFor(seeds) }, async () => {
  console.info(
    await checkHistories(seeds, { compare, describeHead: (history) => headOf(history).schemas.map(show) }),
    tally,
  )
  expect(tally.right).toBeGreaterThan(4 * tally.refused)
})
