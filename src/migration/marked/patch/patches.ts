import { Refusal } from '../../../history/steps/converters.js'
import type { Fields } from '../../../versions/instruction.js'
import { Unfit } from '../../failure.js'
import { isRefusal } from '../../runtime/runtime.js'
import { currentRun } from '../../waiting/waiting-run.js'
import type { Respeller } from '../span.js'
import { Operations, Unmigratable } from './operations.js'

/** Converts the values that `patchOf` marks. A patch is all or nothing, so one operation that cannot go stops it. */
export const respellPatch: Respeller = (span, migrations) => {
  const operations = new Operations(span, migrations)
  const { from, to, change, waits } = span
  const attempt = <Result>(index: number, work: () => Result): Result => {
    try {
      return work()
    } catch (error) {
      if (from < to && (error instanceof Unmigratable || isRefusal(error)))
        throw new Unfit(`operation ${index} of a patch has no form in that version`, [change], error)
      if (!(error instanceof Unmigratable)) throw error
      throw new Refusal(`cannot be applied in this version: operation ${index} ${error.message}`)
    }
  }
  return (patch, context) => {
    if (!Array.isArray(patch)) return patch
    const parts = patch.flatMap((operation, index) =>
      attempt(index, () => operations.translate(operation, context)).map((each) => ({ ...each, index })),
    )
    const finishAll = (boxes: readonly unknown[]): unknown[] =>
      parts.flatMap(({ index, finish }, position) => attempt(index, () => finish(boxes[position] as Fields)))
    const boxes = parts.map(({ box }) => box)
    return waits ? currentRun().values.when(boxes, finishAll) : finishAll(boxes)
  }
}
