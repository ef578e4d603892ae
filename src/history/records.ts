import type { Field } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import type { Converter, Instruction } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import type { Lack, Omitted } from './edit/editor.js'
import type { EndpointConverter, StatusChange } from './edit/route-editor.js'
import type { Route } from './routes/route.js'
import type { Direction, Step } from './steps/steps.js'

export type Phase = 'converters' | 'moves'

/** The steps that one instruction has for one schema. */
export interface Entry extends Record<Direction, Step[]> {
  /** The stage that the instruction leads to. It lies between the two whole stages of its change. */
  stage: number
  phase: Phase
  /** Absent on what only tidies up after one. */
  instruction?: Instruction
  /** Above 0 on an extension's own entry, which stands in for those of lower rank from the same instruction. */
  rank: number
}

/**
 * The instructions that data crosses in one trip, inner values first: those that lead from the stage `from` to the
 * stage `to`.
 */
export interface Round {
  from: number
  to: number
  /** The schemas and parts that they are aimed at. */
  aims: Set<string>
}

/** What one change does to data. */
export interface ChangeRecord {
  change: Change
  /** By the key of a named schema, a copy of one, an extension, or a part of a route. In listed order. */
  entries: Map<string, Entry[]>
  rounds: Round[]
  /** The directions in which a `fill` function runs, and may read what the change has removed. */
  reads: Set<Direction>
  /** In listed order. */
  converters: EndpointConverter[]
  statuses: Map<Route, StatusChange[]>
}

/** A validator, and the stages whose clients it applies to. */
export interface Check {
  key: string
  run: Converter
  step: Step
  /** It sees values in the shape of this stage. */
  first: number
  last: number
}

/** A lack that stops start-up if a route carries the schema across the change. */
export interface Need extends Lack {
  change: Change
  /** The schema or part whose values are in need. */
  key: string
  /** What the instruction is aimed at: that one, or a schema that it extends. */
  aim: string
  /** The keys of the extensions that have no such need. */
  except?: ReadonlySet<string>
  /** The object in need, if it is left out where it can be: only a message that cannot do without it counts. */
  omitted?: Schema
}

export interface Omission extends Omitted {
  change: Change
  label: string
}

/** What an instruction found on the newer side of its change, by the key of the schema. */
export type Findings = Map<Instruction, Map<string, Field>>

export function entriesIn(record: ChangeRecord, key: string | undefined, { from, to }: Omit<Round, 'aims'>): Entry[] {
  return record.entries.get(key as string)?.filter(({ stage }) => stage > from && stage <= to) ?? []
}

/** The steps of some entries, in the order in which data meets them. */
export function stepsOf(entries: readonly Entry[], phase: Phase, direction: Direction): Step[] {
  const sign = direction === 'down' ? 1 : -1
  return entries
    .filter((entry) => entry.phase === phase)
    .sort((a, b) => sign * (a.stage - b.stage))
    .flatMap((entry) => entry[direction])
}
