import { cached } from '../../cached.js'
import { rewritten, runsCode } from '../../history/steps/rewrite-steps.js'
import type { Step, StepOf } from '../../history/steps/steps.js'
import { serial } from '../../schema/serial.js'
import type { ConverterContext } from '../../versions/instruction.js'
import type { Compiler } from '../compile/compiler.js'
import { Unfit } from '../failure.js'
import { listOf } from './parts.js'

/** For each list in a value, the indexes of the items that reach the client. */
export type ShownItems = ReadonlyMap<unknown, readonly number[]>

/** A list on its way down: the one that it started as, and where its items stood there. */
interface Origin {
  list: unknown
  indexes: readonly number[]
}

/**
 * Finds out which items `omit` takes from each list. Their values cannot tell, since a stand-in or a converter may have
 * altered the others. So the value takes the way down once more, without the app's code, while each list is watched.
 */
export function shownItemsFinder(
  down: readonly Step[],
  compiler: Compiler,
): (value: unknown, context: ConverterContext) => ShownItems {
  const origins = new Map<unknown, Origin>()
  const open: { origin: Origin; index: number; kept: number[] }[] = []
  let shown = new Map<unknown, readonly number[]>()

  const enter = watch((list) => {
    const origin = cached(origins, list, () => ({ list, indexes: [...(listOf(list) ?? []).keys()] }))
    open.push({ origin, index: -1, kept: [] })
  })
  const next = watch(() => current().index++)
  const keep = watch(() => current().kept.push(current().origin.indexes[current().index] as number))
  const leave = watch((list) => {
    const { origin, kept } = current()
    open.pop()
    origins.set(list, { list: origin.list, indexes: kept })
    shown.set(origin.list, kept)
  })
  const current = (): (typeof open)[number] => open.at(-1) as (typeof open)[number]
  const watched = (step: StepOf<'items'>): Step[] => [
    enter,
    { ...step, unique: false, rest: [next, ...step.rest, keep] },
    leave,
  ]
  const move = compiler.compile(
    rewritten(down, (step) => {
      if (runsCode(step) || step.op === 'respell') return []
      return step.op === 'items' && step.tuple.length === 0 ? watched(step) : [step]
    }),
  )

  return (value, context) => {
    shown = new Map()
    try {
      move?.(value, context)
      return shown
    } catch (error) {
      // A field that the app's code supplies was missed.
      if (error instanceof Unfit) return new Map()
      throw error
    } finally {
      origins.clear()
      open.length = 0
    }
  }
}

/** A step that sees each value which is present, and leaves it as it is: a choice that takes no branch. */
function watch(see: (value: unknown) => void): Step {
  const pick = (value: unknown): number => {
    see(value)
    return -1
  }
  const never: Step = { op: 'replace', from: undefined, to: undefined }
  const among = { schemas: [], lookup: () => undefined }
  return { op: 'choose', union: `watch ${serial(see)}`, picker: () => pick, branches: [[never]], among }
}
