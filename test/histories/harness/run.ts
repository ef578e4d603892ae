import { randomHistory } from '../edits/history.js'
import { describeChanges, show } from './declare.js'
import { isRefusal } from './serve.js'
import { shrink } from './shrink.js'

const { HISTORY, PROPERTY_RUNS, PROPERTY_SEED = '1' } = process.env
const SHOWN = 3

function seedsFrom(count) {
  const first = (Number(PROPERTY_SEED) - 1) * 1_000_000 + 1
  return Array.from({ length: count }, (_, index) => first + index)
}

/** The first histories of the run's seed, enough of them to hold the rarest kind of edit. They are not served. */
export const manyHistories = (count) => seedsFrom(count).map(randomHistory)

/** The seeds of a run. Each is the whole of its history, so `HISTORY=1234` runs that one alone. */
export function seedsOf(quickRuns) {
  return HISTORY ? [Number(HISTORY)] : seedsFrom(Number(PROPERTY_RUNS ?? quickRuns))
}

/** `compare` gives the observations of a history that came out wrong. */
export async function judge(history, compare) {
  try {
    const wrong = await compare(history)
    return { history, status: wrong.length > 0 ? 'wrong' : 'right', wrong }
  } catch (error) {
    if (isRefusal(error)) return { history, status: 'refused', error }
    return { history, status: 'wrong', wrong: [], error }
  }
}

function describe({ history, status, wrong = [], error }, describeHead) {
  const size = ({ input }) => JSON.stringify(input ?? '').length
  const [smallest] = wrong.toSorted((a, b) => size(a) - size(b))
  const lines = [...describeHead(history), ...describeChanges(history)]
  if (error) lines.push(isRefusal(error) ? error.message : error.stack)
  if (smallest) {
    lines.push(
      `Wrong in: ${[...new Set(wrong.map(({ what }) => what))].join(', ')}`,
      `${smallest.what} of ${history.subject} ${smallest.route}`,
      ...['input', 'expected', 'got']
        .filter((key) => key in smallest)
        .map((key) => `  ${key.padEnd(8)} ${show(smallest[key])}`),
    )
  }
  return [`HISTORY=${history.seed} is ${status}. Shrunk:`, ...lines].join('\n  ')
}

export async function explain(result, { compare, describeHead }) {
  const failsAlike = async (history) => (await judge(history, compare)).status === result.status
  return describe(await judge(await shrink(result.history, failsAlike), compare), describeHead)
}

/** Throws, with the smallest examples, if any history is wrong or more than 2% are refused. */
export async function checkHistories(seeds, property) {
  const tally = { right: [], wrong: [], refused: [] }
  for (const seed of seeds) {
    const history = randomHistory(seed)
    const { status } = await judge(history, property.compare)
    tally[status].push({ seed, size: history.steps.length })
  }
  const summary = Object.entries(tally)
    .map(([status, { length }]) => `${length} ${status}`)
    .join(', ')
  if (tally.wrong.length === 0 && tally.refused.length <= seeds.length * 0.02) return summary

  const report = [summary]
  for (const status of ['wrong', 'refused']) {
    const smallest = tally[status].toSorted((a, b) => a.size - b.size).map(({ seed }) => seed)
    if (smallest.length > 0) report.push(`The shortest ${status} histories: ${smallest.slice(0, 20).join(', ')}`)
    for (const seed of smallest.slice(0, SHOWN))
      report.push(await explain({ history: randomHistory(seed), status }, property))
  }
  throw new Error(report.join('\n\n'))
}

/** A second for each history, and two minutes to shrink. */
export const timeoutFor = (seeds) => 120_000 + seeds.length * 1000
