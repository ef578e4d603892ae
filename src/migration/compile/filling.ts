import { fitsBetter } from '../../history/apply/rounds.js'
import type { History } from '../../history/history.js'
import type { Step, Written } from '../../history/steps/steps.js'
import type { Schema } from '../../schema/schema.js'
import { ConverterFailure, type Move } from '../runtime/runtime.js'
import type { Compiler } from './compiler.js'
import type { Filling } from './tools.js'

/** What it takes to bring a filled value along. */
interface FillMigrations {
  history: History
  compiler(from: number, to: number): Compiler
  through(node: Schema, from: number, to: number): Step[]
  defaultAt(schema: Schema, stage: number): unknown
}

export function fillingOf(value: unknown, written: Written, migrations: FillMigrations): Filling {
  const { schema, position, direction, isDefault } = written
  const { shapes, timeline } = migrations.history
  const to = position[direction]
  // A value is written for the side of its instruction that it arrives on.
  const from = direction === 'down' ? position.stage : isDefault ? to : position.before
  const given = isDefault ? migrations.defaultAt(schema, from) : value
  const compiler = migrations.compiler(from, to)
  const steps = migrations.through(schema, from, to)
  const move = compiler.compile(steps)
  if (!move) return { value: given }
  const arriving =
    (run: Move): Move =>
    (made, context) =>
      made === undefined || fitsBetter(made, schema, shapes.lookupAt(to), shapes.lookupAt(from))
        ? made
        : run(made, context)
  try {
    if (typeof given !== 'function')
      return { value: arriving(move)(given, { version: timeline.versionAt(Math.ceil(from)) }) }
  } catch (error) {
    // A converter that waits, or needs the request, has to see the constant each time.
    if (!(error instanceof ConverterFailure)) throw error
  }
  return { value: given, arrival: (waits) => arriving(compiler.part(steps, waits)) }
}
