import { AssertionError } from 'node:assert'
import { inspect, isDeepStrictEqual } from 'node:util'
import type { VersionBundle } from '../bundle.js'
import { messageOf } from '../data/errors.js'
import { engineOf } from '../engine.js'
import { after, type Maybe, recover } from '../migration/maybe.js'
import { isPromise, isRegExp } from '../realm.js'
import { HEAD } from '../versions/timeline.js'

/** One row of a table: a pair, a named pair, or an input that must be refused with a matching message. */
export type MigrationCase =
  | readonly [input: unknown, expected: unknown]
  | { name?: string; input: unknown; expected: unknown }
  | { name?: string; input: unknown; throws: RegExp }

export interface TestMigrationOptions {
  /** The version of the inputs. By default `'head'`. */
  from?: string
  /** The version of the expected values. By default `'head'`. */
  to?: string
  /** Also migrates each expected value back, and expects the input. */
  reversible?: boolean
}

interface Trial {
  label: string
  from: string
  to: string
  input: unknown
  expected?: unknown
  throws?: RegExp
}

type Outcome = { value: unknown } | { error: string }

/**
 * Migrates each row's input, and throws one `AssertionError` that lists every row whose result is not the expected
 * one. It needs no particular test runner. If a converter is async, it returns a promise, which has to be awaited.
 *
 * @example
 * testMigration(versions, User, [[{ login: 'ada' }, { username: 'ada' }]], { from: '2024-01-01', reversible: true })
 */
export function testMigration(
  versions: VersionBundle,
  schema: object | string,
  cases: readonly MigrationCase[],
  { from = HEAD, to = HEAD, reversible = false }: TestMigrationOptions = {},
): void | Promise<void> {
  if (!Array.isArray(cases) || cases.length === 0) {
    throw new TypeError('testMigration needs a list of at least one case, such as [[input, expected]].')
  }
  // Otherwise a mistyped version would satisfy a row that expects an error.
  for (const version of [from, to]) if (version !== HEAD) versions.resolve(version)

  const trials = cases.flatMap((row, index): Trial[] => {
    const trial = { ...readCase(row, index), from, to }
    if (!reversible || trial.throws) return [trial]
    return [
      trial,
      { label: `${trial.label}, reversed`, from: to, to: from, input: trial.expected, expected: trial.input },
    ]
  })
  const engine = engineOf(versions)
  const outcomes = trials.map(({ input, from, to }) =>
    attempt(() => {
      const node = engine.node(schema)
      return engine.documents.prepareAsync(node, engine.versionOf(from), engine.versionOf(to))(input)
    }),
  )
  if (outcomes.some(isPromise)) return Promise.all(outcomes).then((awaited) => assertAll(trials, awaited, assertAll))
  assertAll(trials, outcomes as Outcome[], testMigration)
}

function assertAll(
  trials: readonly Trial[],
  outcomes: readonly Outcome[],
  caller: (...args: never[]) => unknown,
): void {
  const faults = trials.flatMap((trial, index) => {
    const outcome = outcomes[index] as Outcome
    return holds(trial, outcome) ? [] : [describe(trial, outcome)]
  })
  if (faults.length === 0) return
  const message = `${faults.length} of ${trials.length} migrations did not give what was expected.\n\n${faults.join('\n\n')}`
  throw new AssertionError({ message, stackStartFn: caller })
}

function readCase(row: MigrationCase, index: number): Omit<Trial, 'from' | 'to'> {
  const label = `Case ${index + 1}`
  if (Array.isArray(row) && row.length === 2) return { label, input: row[0], expected: row[1] }
  if (typeof row === 'object' && row !== null && 'input' in row && ('expected' in row || isRegExp(row.throws))) {
    return { ...row, label: row.name === undefined ? label : `${label} (${row.name})` }
  }
  throw new TypeError(`${label} must be [input, expected], { input, expected } or { input, throws: /message/ }.`)
}

function attempt(migrate: () => Maybe<unknown>): Maybe<Outcome> {
  return recover<Outcome>(
    () => after(migrate(), (value) => ({ value })),
    (error) => ({ error: messageOf(error) }),
  )
}

function holds({ expected, throws }: Trial, outcome: Outcome): boolean {
  if ('error' in outcome) return throws !== undefined && outcome.error.search(throws) !== -1
  // Some runners give tests globals of their own, and equality would then fail on the prototypes alone.
  return throws === undefined && isDeepStrictEqual(plain(outcome.value), plain(expected))
}

function plain(value: unknown): unknown {
  if (Array.isArray(value)) return Array.from(value, plain)
  if (Object.prototype.toString.call(value) !== '[object Object]') return value
  const entries = Object.entries(value as object).filter(([, field]) => field !== undefined)
  return Object.fromEntries(entries.map(([name, field]) => [name, plain(field)]))
}

function describe({ label, from, to, input, expected, throws }: Trial, outcome: Outcome): string {
  const show = (value: unknown): string =>
    inspect(value, { depth: null, sorted: true }).replaceAll('\n', `\n${' '.repeat(12)}`)
  return [
    `${label}, from ${from} to ${to}:`,
    `  input     ${show(input)}`,
    `  expected  ${throws ? `an error that matches ${throws}` : show(expected)}`,
    'error' in outcome ? `  threw     ${outcome.error}` : `  received  ${show(outcome.value)}`,
  ].join('\n')
}
