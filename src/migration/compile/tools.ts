import type { Step, StepOf, Written } from '../../history/steps/steps.js'
import type { Converter } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Move } from '../runtime/runtime.js'
import type { Code } from './code.js'
import type { Filter } from './filter.js'

/** What the writers need from the compiler. */
export interface Tools {
  code: Code
  filling(value: unknown, written: Written): Filling
  respeller(step: StepOf<'respell'>, waits: boolean): Move
  /** The expression that calls a converter. */
  call(run: Converter, change: Change | undefined, value: string): string
  /** The steps of this level, in order, without those that do nothing. */
  flatten(steps: readonly Step[]): Step[]
  /** The expression that applies steps to a value which is present. */
  apply(steps: readonly Step[], value: string, filter?: Filter): string
}

/** The value or function of a `fill`. */
export interface Filling {
  value: unknown
  /** Writes the function that gives what it makes the shape that the data has at the end of its round. */
  arrival?(waits: boolean): Move
}
