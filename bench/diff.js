import assert from 'node:assert/strict'
import { readFileSync } from 'node:fs'
import { diff } from '../dist/core.js'

const TARGET = 20
const ROUNDS = 15
const VERSIONS = ['2020-08-27', '2022-08-01', '2022-11-15', '2023-08-16']

const texts = VERSIONS.map((version) =>
  readFileSync(new URL(`../../shared/apis/stripe/${version}.json`, import.meta.url), 'utf8'),
)

function timed(work) {
  const start = performance.now()
  const result = work()
  return { result, ms: performance.now() - start }
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1]

// A payment intent lost its list of charges in 2022-11-15.
const { entries } = diff(JSON.parse(texts[1]), JSON.parse(texts[2]))
const removal = entries.find(({ schema, field }) => schema === 'payment_intent' && field === 'charges')
assert.deepEqual([removal?.kind, removal?.breaking], ['field.removed', true])
assert.deepEqual(diff(JSON.parse(texts[3]), JSON.parse(texts[3])).entries, [])

for (let index = 1; index < VERSIONS.length; index++) {
  // Each round diffs what it has just parsed, so nothing is remembered from the round before.
  const rounds = Array.from({ length: ROUNDS }, () => {
    const parsing = timed(() => [JSON.parse(texts[index - 1]), JSON.parse(texts[index])])
    return { parse: parsing.ms, diff: timed(() => diff(...parsing.result)).ms }
  })
  const ratio = median(rounds.map((round) => round.diff / round.parse))
  const [diffMs, parseMs] = ['diff', 'parse'].map((key) => median(rounds.map((round) => round[key])).toFixed(0))
  console.log(
    `diff of Stripe ${VERSIONS[index - 1]} and ${VERSIONS[index]}: ${ratio.toFixed(1)} times parsing both ` +
      `(${diffMs} ms against ${parseMs} ms), target at most ${TARGET}: ${ratio <= TARGET ? 'met' : 'MISSED'}`,
  )
}
