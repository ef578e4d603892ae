import { cached } from '../../cached.js'
import type { Timeline } from '../../versions/timeline.js'
import type { VerifyFailure, VerifyReport, VerifySubject, VerifyWarning } from '../report.js'
import type { Trip } from '../trips/trip.js'

type Details<Finding> = Omit<
  Finding,
  'change' | 'changeVersion' | 'method' | 'path' | 'direction' | 'statusCode' | 'schema'
>

/** Adds to a report what is found in one bundle, each thing once. */
export class Findings {
  readonly #report: VerifyReport
  readonly #timeline: Timeline
  readonly #failures = new Map<string, VerifyFailure>()
  readonly #warned = new Set<string>()
  readonly #numbers = new Map<unknown, number>()

  constructor(report: VerifyReport, timeline: Timeline) {
    this.#report = report
    this.#timeline = timeline
  }

  count(): void {
    this.#report.payloads++
  }

  /** A key for a finding, from texts and from objects such as instructions. */
  keyOf(...parts: unknown[]): string {
    const numberOf = (part: unknown): number => cached(this.#numbers, part, () => this.#numbers.size)
    return parts.map(numberOf).join()
  }

  hasWarned(key: string): boolean {
    return this.#warned.has(key)
  }

  warn(
    key: string,
    trip: Trip | undefined,
    change: number | undefined,
    details: Details<VerifyWarning> & Partial<VerifySubject>,
  ): void {
    if (this.#warned.has(key)) return
    this.#warned.add(key)
    const { kind, ...rest } = details
    const where = trip?.served?.subject ?? (trip && { schema: trip.label })
    this.#report.warnings.push({ kind, ...this.#blamed(change), ...where, ...rest })
  }

  /** What is no route's was not verified before warnings were, so there a fault is a warning. */
  fail(trip: Trip, change: number | undefined, signature: string, details: Details<VerifyFailure>): void {
    const key = this.keyOf(trip.label, change, signature)
    const { versions, ...rest } = details
    if (!trip.served) {
      const fix = 'Give the change the `fill`, `as` or converter that this value needs.'
      this.warn(key, trip, change, { kind: 'invalid', ...rest, fix })
      return
    }
    const { subject } = trip.served
    const failure = cached(this.#failures, key, () => {
      const made = { ...subject, ...details, ...this.#blamed(change) }
      this.#report.failures.push(made)
      return made
    })
    const all = new Set([...failure.versions, ...versions])
    failure.versions = this.#timeline.versions.map(({ value }) => value).filter((value) => all.has(value))
  }

  #blamed(index: number | undefined): Pick<VerifyWarning, 'change' | 'changeVersion'> {
    const change = this.#timeline.changes[index ?? -1]
    return change ? { change: change.name, changeVersion: change.version } : {}
  }
}
