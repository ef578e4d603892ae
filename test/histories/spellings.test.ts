import { describe, expect, it } from 'vitest'
import { acrossSpellings, respelled } from './harness/across-spellings.js'
import { checkHistories, manyHistories, seedsOf, timeoutFor } from './harness/run.js'
import { SPELLINGS } from './model/spell.js'

// PROPERTY_RUNS sets the number of histories and PROPERTY_SEED chooses them. HISTORY=1234 runs one alone.
const seeds = seedsOf(25)

describe('equivalent spellings of head', () => {
  it('are all tried', () => {
    const used = new Set(manyHistories(200).flatMap((history) => respelled(history).used))
    expect(SPELLINGS.filter((spelling) => !used.has(spelling))).toEqual([])
  })

  it('make no difference to data, the diff or the lock', { timeout: timeoutFor(seeds) }, async () => {
    console.info(await checkHistories(seeds, acrossSpellings))
  })
})
