import type { VersionBundle } from '../bundle.js'
import { cached } from '../cached.js'
import { MustWait } from '../migration/runtime/runtime.js'
import { sameJson } from '../schema/schema.js'
import { HEAD } from '../versions/timeline.js'
import { listFaults } from './describe.js'
import { DataError } from './errors.js'
import { StoredSchema } from './stored-schema.js'

export interface DetectOptions {
  /** Refuses a value that fits several versions, unless they would all migrate it alike. */
  unique?: boolean
}

/** A value's fit to a run of versions in which its schema is the same. `version` is the newest of them. */
interface Candidate {
  /** With that version's defaults filled in. */
  value: unknown
  version: string
  era: readonly string[]
}

const erasOf = new WeakMap<StoredSchema, string[][]>()

/**
 * The newest released version that a value fits, for data that has no label. A value does not fit a version if it
 * holds a field that only other versions declare. It is `'head'` for a value that fits head alone.
 *
 * @example
 * detectVersion(versions, User, { login: 'ada' }, { unique: true }) // '2024-01-01'
 */
export function detectVersion(
  versions: VersionBundle,
  schema: object | string,
  value: unknown,
  { unique = false }: DetectOptions = {},
): string {
  const stored = StoredSchema.of(versions, schema)
  return detect(stored, stored.plain(value), unique ? HEAD : undefined).version
}

/** Finds the version of plain data. With `uniqueAt`, all that fit must give the same result in that version. */
export function detect(stored: StoredSchema, value: unknown, uniqueAt: string | undefined): Candidate {
  const eras = cached(erasOf, stored, () => [...stored.eras(), [HEAD]])
  const fitting: Candidate[] = []
  for (const era of eras) {
    const version = era[0] as string
    if (fitting.length > 0 && (uniqueAt === undefined || version === HEAD)) break
    const fitted = stored.fitter(version).fit(value)
    if (fitted) fitting.push({ value: fitted.value, version, era })
  }
  const [newest] = fitting
  if (newest === undefined) throw noFit(stored, eras, value)
  if (uniqueAt !== undefined && fitting.length > 1) refuseAmbiguity(stored, fitting, uniqueAt)
  return newest
}

function noFit(stored: StoredSchema, eras: readonly string[][], value: unknown): DataError {
  const tried = eras.map(([version = HEAD]) => ({ version, faults: stored.fitter(version).faults(value) }))
  const { version, faults } = tried.reduce((best, each) => (each.faults.length < best.faults.length ? each : best))
  return new DataError(
    'API_DATA_NO_FIT',
    `The value fits no version of ${stored.nameAt(HEAD)}. The nearest is ${version}, where ${listFaults(faults)}.`,
  )
}

function refuseAmbiguity(stored: StoredSchema, fitting: readonly Candidate[], to: string): void {
  const [first, ...others] = fitting.map(({ version, value }) => {
    try {
      return { value: stored.mover(version, to)(value) }
    } catch (error) {
      // Only the look-up could tell what this version would give.
      if ((error as Error).cause instanceof MustWait) return { unknown: version }
      // A failure is an outcome like another: the value may well be of the version from which it cannot migrate.
      return { failed: true }
    }
  })
  if (others.every((outcome) => sameJson(outcome, first))) return
  const names = fitting.flatMap(({ era }) => (era.length > 3 ? [`${era[0]} back to ${era.at(-1)}`] : era))
  throw new DataError(
    'API_DATA_AMBIGUOUS',
    `The value fits versions of ${stored.nameAt(HEAD)} that would migrate it differently: ${names.join(', ')}. Name the one that it is in.`,
  )
}
