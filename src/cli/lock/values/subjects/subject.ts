import type { ChangeRecord, Check, Entry } from '../../../../history/records.js'
import { callsFunction, type Step, stepsIn } from '../../../../history/steps/steps.js'
import { hasSpellings, withSpellings } from '../../../../payloads/spellings.js'
import type { VersionedApi } from '../../../../plugin/api.js'
import { selfContained, toJsonSchema } from '../../../../schema/emit.js'
import type { Schema } from '../../../../schema/schema.js'
import { reachable } from '../../../../schema/walk.js'
import type { Caller } from '../../../../versions/ambient.js'
import type { ConverterContext } from '../../../../versions/instruction.js'
import type { Change } from '../../../../versions/timeline.js'
import type { Topic, Way } from '../recording.js'

/** The changes between two released versions. Both ends are locked, so nothing that is added later lies inside. */
export class Span {
  readonly api: VersionedApi
  readonly newer: string
  readonly older: string
  readonly newerStage: number
  readonly olderStage: number
  readonly records: readonly ChangeRecord[]

  constructor(api: VersionedApi, newer: string, older: string) {
    this.api = api
    this.newer = newer
    this.older = older
    this.newerStage = api.timeline.stageOf(newer)
    this.olderStage = api.timeline.stageOf(older)
    this.records = api.migrations().history.records.slice(this.newerStage, this.olderStage)
  }

  /** The stage at which values set out. */
  start(way: Way): number {
    return way === 'up' || way === 'validate older' ? this.olderStage : this.newerStage
  }

  caller(way: Way): Caller {
    return { timeline: this.api.timeline, version: way === 'validate newer' ? this.newer : this.older }
  }

  /** The validators that apply on one side alone, each with the change that says so. */
  checks(way: Way): { check: Check; change: Change }[] {
    if (!way.startsWith('validate')) return []
    const stage = this.start(way)
    return this.api.migrations().history.checks.flatMap((check) => {
      const index = way === 'validate older' ? check.first - 1 : check.last
      const change = this.records[index - this.newerStage]?.change
      return change && check.first <= stage && stage <= check.last ? [{ check, change }] : []
    })
  }

  /** `node` as self-contained JSON Schema, on the side where values set out. */
  schemaOf(node: Schema, way: Way): Schema {
    const migrations = this.api.migrations()
    const from = this.start(way)
    const to = from === this.newerStage ? this.olderStage : this.newerStage
    return toJsonSchema(selfContained(node, withSpellings(migrations.view(from), migrations.history, { from, to })))
  }
}

/** The most that some changes do to a value: run `code`, `respell` it, write a `constant`, or only `move` it. */
export type Effect = 'code' | 'respell' | 'constant' | 'move'

/** One kind of value on one way through a span, as the app has it now. */
export interface Subject {
  topic: Topic
  caller: Caller
  /** Those that have an effect on it. */
  changes: Change[]
  /** Absent where the contracts on both sides say all that happens. */
  effect: Effect | undefined
  /** Whether a marked value in it is respelled. The examples of such a value are then inputs. */
  respells?: boolean
  /** The schema of its inputs. */
  source(): Schema
  /** It may edit `given`, and be async. */
  run(given: unknown, context: ConverterContext): unknown
}

export function effectOf(steps: readonly Step[]): Effect | undefined {
  const all = reachable(stepsIn(steps), (step) => (step.op === 'later' ? stepsIn(step.steps()) : []))
  return strongest(
    [...all].map((step) => {
      if (callsFunction(step)) return 'code'
      if (step.op === 'respell') return hasSpellings(step.value) ? 'respell' : undefined
      return step.op === 'fill' || step.op === 'replace' ? 'constant' : step.op === 'move' ? 'move' : undefined
    }),
  )
}

function strongest(effects: readonly (Effect | undefined)[]): Effect | undefined {
  return (['code', 'respell', 'constant', 'move'] as const).find((effect) => effects.includes(effect))
}

/** Sums up what each change does. */
export function summary(
  effects: readonly (readonly [Change, Effect | undefined])[],
): Pick<Subject, 'changes' | 'effect' | 'respells'> {
  return {
    changes: [...new Set(effects.flatMap(([change, effect]) => (effect ? change : [])))],
    effect: strongest(effects.map(([, effect]) => effect)),
    respells: effects.some(([, effect]) => effect === 'respell'),
  }
}

/** What each change of a span does to the schemas or parts under some keys, leaving aside the named ones inside them. */
export function effectsOn(span: Span, keys: readonly string[], way: Way): [Change, Effect | undefined][] {
  const { copies, marked } = span.api.migrations().history
  const all = [...keys, ...copies.unnamedIn(keys)]
  // What a marked copy does by following its source is recorded for the source.
  const entriesOf = ({ entries }: ChangeRecord, key: string): Entry[] =>
    (entries.get(key) ?? []).filter(
      ({ instruction }) =>
        keys.includes(key) || (instruction ? !copies.followers.get(instruction)?.has(key) : marked.has(key)),
    )
  if (way !== 'up' && way !== 'down')
    return span.checks(way).flatMap(({ check, change }) => (all.includes(check.key) ? [[change, 'code']] : []))
  return span.records.flatMap((record) =>
    all.map((key): [Change, Effect | undefined] => [
      record.change,
      effectOf(entriesOf(record, key).flatMap((entry) => entry[way])),
    ]),
  )
}

/** The result of a value that validators let through. */
export const ACCEPTED = 'accepted'
