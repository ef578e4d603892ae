import { hasConverter, namesOf } from '../../history/kinds/index.js'
import type { Route } from '../../history/routes/route.js'
import type { Migrations } from '../../migration/migrations.js'
import { sameJson } from '../../schema/schema.js'
import type { ConverterContext, Instruction } from '../../versions/instruction.js'
import type { ListedChange } from '../changelog.js'
import { TEXTS } from './readable.js'
import { rehearse } from './rehearsal.js'
import type { Focus } from './sampler.js'
import type { Stage } from './stage.js'

/** One change, with all that it takes to send a value across it. */
export interface Crossing {
  migrations: Migrations
  listed: ListedChange
  newer: Stage
  older: Stage
  /** The version of a client that the change is for. */
  version: string
  /** The names to mask in an example of some schemas or a route. Nothing, if there may be no example. */
  secretsIn(keys: readonly string[], route?: Route): ReadonlySet<unknown> | undefined
  /** Whether a field is the same in the versions on both sides, and not only on both sides of this change. */
  isSettled(name: string): boolean
}

/** The values to try for some instructions, best first. */
export function focusesFor(instructions: readonly Instruction[]): Focus[] {
  const names = new Set(instructions.flatMap(namesOf))
  const optional = instructions.some((each) => namesOf(each).length === 0) ? 'all' : 'named'
  const texts = instructions.some(hasConverter) ? TEXTS : TEXTS.slice(0, 1)
  // A `fill` shows only where its field is absent.
  return [
    ...texts.map((text): Focus => ({ names, optional, text })),
    { names, optional: 'none', text: texts[0] as string },
  ]
}

/** What `send` makes of the first focus that gives a result, and the same one twice. An error costs only that try. */
export function firstResult<Result>(
  { migrations, listed, version }: Crossing,
  focuses: readonly Focus[],
  send: (focus: Focus, context: ConverterContext) => Result | undefined,
): Result | undefined {
  const runsCode = listed.change.instructions.flatMap(Object.values).some((value) => typeof value === 'function')
  for (const focus of focuses) {
    const attempt = (): Result | undefined =>
      rehearse(migrations.history.timeline, version, (context) => send(focus, context))
    try {
      const result = attempt()
      if (result !== undefined) return !runsCode || sameJson(result, attempt()) ? result : undefined
    } catch {}
  }
  return undefined
}
