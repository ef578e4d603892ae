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

/** Diffs what it has just parsed, so nothing is remembered from the round before. */
function round(index) {
  const parsing = timed(() => [JSON.parse(texts[index - 1]), JSON.parse(texts[index])])
  const { result, ms } = timed(() => diff(...parsing.result))
  return { parse: parsing.ms, diff: ms, entries: result.entries }
}

function report(index, rounds, condition) {
  const ratio = median(rounds.map((one) => one.diff / one.parse))
  const [diffMs, parseMs] = ['diff', 'parse'].map((key) => median(rounds.map((one) => one[key])).toFixed(0))
  console.log(
    `diff of Stripe ${VERSIONS[index - 1]} and ${VERSIONS[index]}, ${condition}: ${ratio.toFixed(1)} times parsing both ` +
      `(${diffMs} ms against ${parseMs} ms), target at most ${TARGET}: ${ratio <= TARGET ? 'met' : 'MISSED'}`,
  )
}

// The command line diffs once, so the first call counts too. This pair differs the most.
const first = round(2)
// A payment intent lost its list of charges in 2022-11-15.
const removal = first.entries.find(({ schema, field }) => schema === 'payment_intent' && field === 'charges')
assert.deepEqual([removal?.kind, removal?.breaking], ['field.removed', true])
assert.deepEqual(diff(JSON.parse(texts[3]), JSON.parse(texts[3])).entries, [])

report(2, [first], 'first call')
for (let index = 1; index < VERSIONS.length; index++) {
  const rounds = Array.from({ length: ROUNDS }, () => round(index))
  report(index, rounds, `median of ${ROUNDS}`)
}
