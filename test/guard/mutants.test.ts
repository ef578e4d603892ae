// MUTANTS=all tries every mutant instead of every fourth. SURVIVORS=1 lists those that no guard catches.
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, describe, expect, it } from 'vitest'
import { checkComplaint, checkFinding, verifyComplaint } from './harness/guards.js'
import { findDifference } from './harness/oracle.js'
import { rateOf, survivors, table } from './harness/report.js'
import { serve } from './harness/serve.js'
import { study, tryMutant } from './harness/trial.js'
import * as histories from './histories/index.js'

const STRIDE = process.env.MUTANTS === 'all' ? 1 : 4
const studies = {}

beforeAll(async () => {
  for (const [name, history] of Object.entries(histories)) studies[name] = await study(history)
})

describe.each(Object.entries(histories))('the right history %s', (name, history) => {
  it('raises no alarm', async () => {
    const { answers, lock, locksBefore } = studies[name]
    const served = await serve(history)
    expect(answers.filter(({ answer }) => answer.status >= 500)).toEqual([])
    expect(await findDifference(answers, served)).toBeUndefined()
    expect(served.warnings).toEqual([])
    expect(await verifyComplaint(served.app)).toBeUndefined()
    expect(await checkComplaint(served.app, lock, '--strict')).toBeUndefined()
    for (const earlier of Object.values(locksBefore)) {
      expect(await checkFinding((await serve(history)).app, earlier)).toBeUndefined()
    }
  })

  it('has locks that know nothing of the changes that count as new', () => {
    for (const [version, lock] of Object.entries(studies[name].locksBefore)) {
      const text = readdirSync(lock)
        .map((file) => readFileSync(join(lock, file), 'utf8'))
        .join()
      for (const word of [version, ...Object.keys(history.versions[version])]) expect(text).not.toContain(word)
    }
  })
})

describe('mistakes that change an answer', () => {
  const results = []

  beforeAll(async () => {
    // In the order of their operators, so that a sample has its share of each.
    const mutants = Object.entries(studies)
      .flatMap(([name, { mutants }]) => mutants.map((mutant) => ({ name, ...mutant })))
      .sort((a, b) => a.operator.localeCompare(b.operator, 'en'))
      .filter((_, index) => index % STRIDE === 0)
    for (const mutant of mutants) {
      const result = await tryMutant(mutant, studies[mutant.name])
      if (result) results.push({ ...mutant, ...result })
    }
    const summary = `${results.length} of ${mutants.length} mutants change an answer, or do not start.`
    console.log([summary, table(results, 'new'), table(results, 'released')].join('\n\n'))
    if (process.env.SURVIVORS) console.log(survivors(results))
  })

  it('number at least 100, without those that do not start', () => {
    expect(results.filter(({ difference }) => difference).length).toBeGreaterThanOrEqual(100)
  })

  it('are caught 95 times in 100 in a released change', () => {
    expect(rateOf(results, 'released')).toBeGreaterThanOrEqual(0.95)
  })

  it('are caught 95 times in 100, taking new and released changes together', () => {
    expect((rateOf(results, 'released') + rateOf(results, 'new')) / 2).toBeGreaterThanOrEqual(0.95)
  })

  // Nothing is recorded of a new change, so a wrong value that is valid and survives the round trip, or travels one way
  // only, takes a table to find.
  it('are caught 90 times in 100 in a new change', () => {
    expect(rateOf(results, 'new')).toBeGreaterThanOrEqual(0.9)
  })
})
