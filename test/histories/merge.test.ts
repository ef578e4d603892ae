import { describe, expect, it } from 'vitest'
import { deepFreeze } from '../support/app.js'
import { againstModel, headOf } from './harness/against-model.js'
import { bundleOf, jsonLanguage, oldestOf, versionName } from './harness/declare.js'
import { checkHistories, seedsOf, timeoutFor } from './harness/run.js'
import { same } from './model/api.js'
import { seeded } from './model/random.js'
import { apiAt, travel } from './model/travel.js'
import { sample, toJson, withDefaults } from './model/values.js'

const seeds = seedsOf(25)
const isObject = (value) => typeof value === 'object' && value !== null

/** Each text and number of a value, with the objects in lists that it lies in. */
function leavesOf(value, items = []) {
  if (!isObject(value)) return ['string', 'number'].includes(typeof value) ? [{ leaf: value, items }] : []
  const inside = (part) => (Array.isArray(value) && isObject(part) ? [...items, part] : items)
  return Object.values(value).flatMap((part) => leavesOf(part, inside(part)))
}

function replaced(value, leaf, next) {
  if (!isObject(value)) return value === leaf ? next : value
  const entries = Object.entries(value).map(([key, part]) => [key, replaced(part, leaf, next)])
  return Array.isArray(value) ? entries.map(([, part]) => part) : Object.fromEntries(entries)
}

/** The values that the client sees as they are stored, and can edit without an item passing for a new one. */
function editable(stored, seen) {
  const isOnceIn = (value) => {
    const leaves = leavesOf(value)
    return (leaf) => leaves.filter((each) => each.leaf === leaf).length === 1
  }
  const [inStored, inSeen] = [isOnceIn(stored), isOnceIn(seen)]
  // The model numbers the branches of a union with one digit.
  const isCarried = (leaf) => /^s?\d\d+$/.test(leaf) && inStored(leaf) && inSeen(leaf)
  const isNamed = (item) => Object.values(item).some((part) => typeof part === 'string' && isCarried(part))
  // To send back what a `fill` made of the old text, beside a new one, is to set it.
  const isQuoted = (leaf) => leavesOf(seen).some((each) => each.leaf === `from ${leaf}`)
  const keepsItems = ({ leaf, items }) => items.length === 0 || (typeof leaf === 'number' && items.every(isNamed))
  return leavesOf(stored).flatMap((each) =>
    isCarried(each.leaf) && !isQuoted(each.leaf) && keepsItems(each) ? [each.leaf] : [],
  )
}

const counts = { lossy: 0, edits: 0 }

/** The model takes the value down and up, so that `merge` gets an update which the engine did not make. */
function compare(history) {
  const versions = bundleOf(history, jsonLanguage(history, headOf(history).schemas))
  const random = seeded(history.seed, 3)
  const type = { kind: 'ref', to: history.subject }
  const inHead = (value) => deepFreeze(toJson(history.head, type, value))
  const wrong = []
  for (let old = 1; old <= oldestOf(history); old++) {
    for (const depth of [2, 3]) {
      const value = withDefaults(history.head, type, sample(random, history.head, type, depth))
      const stored = inHead(value)
      const seen = travel(history, type, value, { from: 0, to: old })
      const writeBack = (what, sent, expected) => {
        const update = inHead(travel(history, type, sent, { from: old, to: 0 }))
        const got = versions.merge(history.subject, stored, update, { version: versionName(old) })
        if (!same(update, expected)) counts.lossy++
        if (!same(got, expected))
          wrong.push({ what, route: versionName(old), input: { stored, update }, expected, got })
      }
      writeBack('an unchanged write-back', seen, stored)
      for (const leaf of random.shuffle(editable(stored, toJson(apiAt(history, old), type, seen))).slice(0, 3)) {
        const next = typeof leaf === 'number' ? 1000 : 'edited'
        counts.edits++
        writeBack(`an edit of ${leaf}`, replaced(seen, leaf, next), replaced(stored, leaf, next))
      }
    }
  }
  return wrong
}

describe('merge, over random histories', () => {
  it('gives back the stored value, with no more than what the client edited', {
    timeout: timeoutFor(seeds),
  }, async () => {
    console.info(await checkHistories(seeds, { ...againstModel, compare }), counts)
    expect(Math.min(counts.lossy, counts.edits)).toBeGreaterThanOrEqual(seeds.length - 1)
  })
})
