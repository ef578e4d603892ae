import type { Alternative } from '../../../../payloads/alternative.js'
import { seededRandom } from '../../../../payloads/random.js'
import { examplesOf, randomScalar } from '../../../../payloads/scalars.js'
import type { Hints } from './hints.js'

/** What free text looks like. A converter may parse it, and fail on words. */
export type Wording = 'words' | 'number' | 'date'

/** Values to try for a scalar, not all of which need fit it. */
export interface Candidates {
  /** For the first sample, best first. They differ from field to field, so that two which trade places are noticed. */
  first: unknown[]
  /** The few that tell converters apart. */
  others: unknown[]
  /** Around the numbers in the code, in order. Only those at which its answer turns are kept. */
  probes: unknown[]
  /** Texts that may mean something to the code. Only those that it treats in a way of their own are kept. */
  cases?: unknown[]
}

// Whether a factor is 60, 100 or 1,000, one of each pair is rounded up and the other down.
const INTEGERS = [
  [1234, 98_765],
  [123, 876],
  [37, 86],
  [2, 3],
] as const
const FRACTIONS = [
  [12.341, 987.658],
  [12.34, 87.65],
  [0.341, 0.658],
  [0.25, 0.75],
] as const
const TEXTS = ['word', ' One two,  THREE ', '12.50', '']
const CASES = ['2024-02-29T13:45:56.789Z', '3,14']
const MAX_PROBE_LENGTH = 300

export interface ScalarOptions {
  name: string
  /** Counts the scalars before this one. */
  index: number
  wording: Wording
  hints: Hints
  /** Examples are prose, so they take part only where code may need them. */
  runsCode: boolean
  fits(value: unknown): boolean
}

export function candidatesFor(schema: Alternative, options: ScalarOptions): Candidates {
  const { name, index, runsCode } = options
  const members =
    schema.enum ?? (schema.type === 'boolean' ? [true, false] : schema.type === 'null' ? [null] : undefined)
  if (members) return { first: [members[index % members.length], ...members], others: members, probes: [] }
  const { first, others, ...guesses } = (schema.type === 'integer' || schema.type === 'number' ? numbers : texts)(
    schema,
    options,
  )
  const examples = runsCode ? examplesOf(schema).slice(0, 2) : []
  const made = [...first, ...others].filter(options.fits).length < 2 ? fakes(schema, name) : []
  const preferred = typeof examples[0] === 'string' ? examples : []
  return { first: [...preferred, ...first, ...made, ...others], others: [...others, ...examples, ...made], ...guesses }
}

function fakes(schema: Alternative, name: string): unknown[] {
  const random = seededRandom(1, name)
  return [randomScalar(schema, random), randomScalar(schema, random)]
}

function numbers(schema: Alternative, { index, hints, fits }: ScalarOptions): Candidates {
  const pairs = [...(schema.type === 'number' ? FRACTIONS : []), ...INTEGERS]
  const [low, high] = pairs.find((pair) => pair.every(fits)) ?? []
  const bounds = [schema.minimum, schema.maximum].filter((bound) => Math.abs(Number(bound)) < 1e15)
  return {
    first: low === undefined ? [] : [Number((low + index).toFixed(3)), low],
    others: [low, high, 0, high && -high, ...bounds],
    probes: hints.numbers.flatMap((each) => [each - 1, each, each + 1]).sort((a, b) => a - b),
  }
}

function texts(schema: Alternative, { name, index, wording, hints }: ScalarOptions): Candidates {
  const day = `2024-03-${10 + (index % 19)}`
  const word = name.replace(/[^a-z\d]/gi, '').toLowerCase() || 'some'
  const formats: Record<string, string[]> = {
    'date-time': [`${day}T14:25:36.789Z`, '2019-12-31T23:59:01-05:00'],
    date: [day, '2019-12-31'],
    email: [`${word}@example.com`, 'First.Last+tag@Example.org'],
    uri: [`https://example.com/${word}`, 'http://example.org/A/b?c=d#e'],
  }
  if (schema.format !== undefined) {
    const known = Object.entries(formats).find(([format]) => format === schema.format)?.[1] ?? []
    return { first: known.slice(0, 1), others: known.slice(1), probes: [] }
  }
  const plain = { words: `Some ${word}`, number: `${12 + index}.34`, date: `${day}T14:25:36.789Z` }[wording]
  const sized = (text: string): string =>
    text.padEnd(Number(schema.minLength ?? 0), 'x').slice(0, Number(schema.maxLength ?? Number.POSITIVE_INFINITY))
  const lengths = hints.numbers.filter((each) => Number.isInteger(each) && each > 1 && each < MAX_PROBE_LENGTH)
  return {
    first: [plain, sized(word)],
    others: TEXTS.map(sized),
    probes: lengths.flatMap((each) => [each - 1, each, each + 1].map((length) => 'x'.repeat(length))),
    cases: [...CASES, ...hints.texts],
  }
}
