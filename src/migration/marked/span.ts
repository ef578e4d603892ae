import type { History } from '../../history/history.js'
import { respellsAt } from '../../history/marked/respelling.js'
import type { Round } from '../../history/records.js'
import type { Direction, Stages, Step, StepOf } from '../../history/steps/steps.js'
import type { View } from '../../schema/emit.js'
import type { Schema } from '../../schema/schema.js'
import type { Compiler } from '../compile/compiler.js'
import type { Omissions } from '../omission/omissions.js'
import type { Move } from '../runtime/runtime.js'

/** The way that a marked value goes in one step. It is a part of the `whole` way where converters stand in between. */
export interface Span extends StepOf<'respell'> {
  whole: Stages
  /** Whether it is a part of code that waits for look-ups. */
  waits: boolean
}

/** What a respeller can ask of `Migrations`. */
export interface MarkedMigrations {
  history: History
  omissions: Omissions
  compiler(from: number, to: number): Compiler
  view(stage: number): View
  start(node: Schema, stage: number): Step[]
  across(node: Schema, round: Round, direction: Direction): Step[]
}

/**
 * Makes the function that converts a marked value. That gets any value but `undefined`, also `null`, and must not
 * modify it. It throws a `Refusal` to answer 400. For an `item` that is text it may return a list of items.
 */
export type Respeller = (span: Span, migrations: MarkedMigrations) => Move

/** Whether a value has been respelled before this step, and so is no longer as it set out. */
export function isMidway({ value, from, whole }: Span, history: History): boolean {
  return respellsAt(history, value.id, { from: whole.from, to: from })
}
