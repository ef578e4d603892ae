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
}

export interface VerifyReport {
  seed: number
  routes: number
  versions: number
  /** How many were migrated. Versions in which a route is the same share theirs. */
  payloads: number
  failures: VerifyFailure[]
  /** Migrations for which there is no JSON Schema to generate payloads from. */
  unchecked: (VerifySubject & { reason: string })[]
}

/**
 * What `verify` throws. The message describes every failure, and `report` has them as data.
 *
 * @example
 * await verify(app).catch((error) => console.log(error instanceof VerifyError && error.report.failures))
 */
export class VerifyError extends Error {
  override readonly name = 'VerifyError'
  readonly report: VerifyReport

  constructor(report: VerifyReport) {
    super([summaryOf(report), ...report.failures.map((failure) => describeFailure(failure).join('\n'))].join('\n\n'))
    this.report = report
  }
}

export function summaryOf({ routes, versions, payloads, failures, seed }: VerifyReport): string {
  const amount = (number: number, noun: string): string =>
    `${number.toLocaleString('en-US')} ${noun}${number === 1 ? '' : 's'}`
  const outcome = failures.length === 0 ? 'No failures' : amount(failures.length, 'failure')
  return `${outcome} in ${amount(routes, 'route')} and ${amount(versions, 'version')} (${amount(payloads, 'payload')}, seed ${seed}).`
}

export function subjectOf({ method, path, direction, statusCode }: VerifySubject): string {
  return `the ${direction === 'request' ? 'request' : `${statusCode} response`} of ${method} ${path}`
}

/** A headline, and indented lines. */
export function describeFailure(failure: VerifyFailure): string[] {
  const { change, changeVersion, versions, reason, payload } = failure
  const affected =
    versions.length > 4 ? `${versions.slice(0, 3).join(', ')} and ${versions.length - 3} older` : versions.join(', ')
  return [
    change === undefined
      ? `Cannot verify ${subjectOf(failure)}`
      : `${change} (${changeVersion}) breaks ${subjectOf(failure)}`,
    `  ${reason}`,
    `  versions: ${affected}`,
    ...Object.entries(payload ?? {})
      .filter(([part, value]) => part === 'body' || !sameJson(value, {}))
      .map(([part, value]) => `  ${part}: ${JSON.stringify(value, abbreviate)}`),
  ]
}

/** A payload that breaks a bound is long by necessity, and only its length is of interest. */
function abbreviate(_key: string, value: unknown): unknown {
  if (typeof value === 'string' && value.length > 60) return `${value.slice(0, 12)}... (${value.length} characters)`
  return Array.isArray(value) && value.length > 5 ? [value[0], `... (${value.length} items)`] : value
}
