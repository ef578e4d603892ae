import { sameJson } from '../schema/schema.js'

/** One kind of message of one route. The method and path are head's. */
export interface VerifySubject {
  method: string
  path: string
  direction: 'request' | 'response'
  /** The status of a response in head. */
  statusCode?: number
}

export interface VerifyFailure extends VerifySubject {
  /** The versions whose clients meet it, newest first. */
  versions: string[]
  /** The class name of the change at fault. Absent when no payload could be tried. */
  change?: string
  /** The version that lists that change, or `head`. */
  changeVersion?: string
  /** What is wrong once the payload has crossed that change. */
  reason: string
  /** A small payload that fails: the parts of a request to the first of `versions`, or the `body` of a response in head. */
  payload?: Record<string, unknown>
  /** What it has become once it has crossed that change. */
  result?: Record<string, unknown>
}

/** Something that is likely a mistake, though every message is valid. It has a route's fields, or `schema`, or neither. */
export interface VerifyWarning extends Partial<VerifySubject> {
  kind: 'lost' | 'round-trip' | 'undeclared' | 'narrower' | 'uncompilable' | 'dead' | 'unchecked' | 'invalid'
  /** The class name of the change. */
  change?: string
  /** The version that lists it, or `head`. */
  changeVersion?: string
  /** The named schema or the webhook that it was found in. The payloads then hold its value as their `body`. */
  schema?: string
  reason: string
  /** What to write. */
  fix: string
  /** The smallest payload that shows it, and what that becomes. */
  payload?: Record<string, unknown>
  result?: Record<string, unknown>
  /** What a round trip makes of the result. */
  returned?: Record<string, unknown>
}

/** Something that only the handler can get right, and that `verify` does not run. */
export interface VerifyNote extends VerifySubject {
  reason: string
  fix: string
}

export interface VerifyReport {
  seed: number
  routes: number
  versions: number
  /** How many were migrated. Routes that hold the same schema share theirs. */
  payloads: number
  failures: VerifyFailure[]
  /** These fail only with `strict`. */
  warnings: VerifyWarning[]
  /** The messages for which there is no JSON Schema to generate payloads from. */
  unchecked: (VerifySubject & { reason: string })[]
  /** Present when there are any. They fail nothing. */
  notes?: VerifyNote[]
}

/**
 * What `verify` throws. The message describes every finding, and `report` has them as data.
 *
 * @example
 * await verify(app).catch((error) => console.log(error instanceof VerifyError && error.report.failures))
 */
export class VerifyError extends Error {
  override readonly name = 'VerifyError'
  readonly report: VerifyReport

  constructor(report: VerifyReport) {
    super([summaryOf(report), ...describeFindings(report).map((lines) => lines.join('\n'))].join('\n\n'))
    this.report = report
  }
}

export function passes({ failures, warnings }: VerifyReport, strict = false): boolean {
  return failures.length === 0 && !(strict && warnings.length > 0)
}

export function summaryOf({ routes, versions, payloads, failures, warnings = [], seed }: VerifyReport): string {
  const amount = (number: number, noun: string): string =>
    `${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`
  const failed = failures.length === 0 ? 'No failures' : amount(failures.length, 'failure')
  const outcome = warnings.length === 0 ? failed : `${failed} and ${amount(warnings.length, 'warning')}`
  return `${outcome} in ${amount(routes, 'route')} and ${amount(versions, 'version')} (${amount(payloads, 'payload')}, seed ${seed}).`
}

export function subjectOf({ method, path, direction, statusCode }: VerifySubject): string {
  return `the ${direction === 'request' ? 'request' : `${statusCode} response`} of ${method} ${path}`
}

/** For each, a headline and indented lines. The failures come first. */
export function describeFindings({ failures, warnings = [] }: VerifyReport): string[][] {
  // A limit that is small enough for the edges to pass is both.
  const isNew = ({ kind, change, reason }: VerifyWarning): boolean =>
    kind !== 'narrower' || !failures.some((failure) => failure.change === change && reason.includes(ruleOf(failure)))
  return [...failures.map(describeFailure), ...warnings.filter(isNew).map(describeWarning)]
}

function ruleOf({ reason }: VerifyFailure): string {
  return /must .*?(?=, but|$)/.exec(reason)?.[0] ?? reason
}

function describeWarning(warning: VerifyWarning): string[] {
  const { kind, change, changeVersion, schema, method, reason, fix, payload, result, returned } = warning
  const where = method === undefined ? schema : subjectOf(warning as VerifySubject)
  const subjects = [change && `${change} (${changeVersion})`, where && `in ${where}`].filter(Boolean)
  return [
    `${kind}: ${subjects.join(', ')}`,
    `  ${reason}`,
    ...describePayload(payload, ''),
    ...describePayload(result, ' becomes', payload),
    ...describePayload(returned, ' comes back as'),
    `  fix: ${fix}`,
  ]
}

/** A part that is empty is left out, unless it was not in `before`. */
function describePayload(payload: VerifyFailure['payload'] = {}, verb: string, before: typeof payload = {}): string[] {
  const says = (value: unknown): boolean => value !== undefined && !sameJson(value, {})
  return Object.entries(payload)
    .filter(([part, value]) =>
      part === 'body'
        ? value !== undefined
        : says(verb === '' || part !== 'params' ? value : undefined) || says(before[part]),
    )
    .map(([part, value]) => `  ${part}${verb}: ${JSON.stringify(value, abbreviate)}`)
}

function describeFailure(failure: VerifyFailure): string[] {
  const { change, changeVersion, versions, reason, payload, result } = failure
  const affected =
    versions.length > 4 ? `${versions.slice(0, 3).join(', ')} and ${versions.length - 3} older` : versions.join(', ')
  return [
    change === undefined
      ? `Cannot verify ${subjectOf(failure)}`
      : `${change} (${changeVersion}) breaks ${subjectOf(failure)}`,
    `  ${reason}`,
    `  versions: ${affected}`,
    ...describePayload(payload, ''),
    ...describePayload(result, ' becomes', payload),
  ]
}

/** A payload that breaks a bound is long by necessity, and only its length is of interest. */
function abbreviate(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value)
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value)
  if (typeof value === 'string' && value.length > 60) return `${value.slice(0, 12)}... (${value.length} characters)`
  return Array.isArray(value) && value.length > 5 ? [value[0], `... (${value.length} items)`] : value
}
