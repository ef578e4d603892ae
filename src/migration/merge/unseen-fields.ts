import { declaredAs } from '../../history/steps/converters.js'
import { ignoresValue, mayRead } from '../../history/steps/reads.js'
import { reachable, type Step } from '../../history/steps/steps.js'
import type { Converter } from '../../versions/instruction.js'

/** By their names in head, at any depth. */
export interface UnseenFields {
  /** The fields that the way down drops. */
  dropped: ReadonlySet<string>
  /** Those that the way up fills from nothing that the client wrote, as with a time or a random id. */
  generated: ReadonlySet<string>
}

export function unseenFields(down: readonly Step[], up: readonly Step[]): UnseenFields {
  const [descent, ascent] = [[...reachable(down)], [...reachable(up)]]
  const dropped = descent.flatMap((step, index) => {
    // What `were` drops, it has just put into other fields.
    const before = descent[index - 1]
    return step.op === 'drop' ? step.keys.filter((key) => before?.op !== 'derive' || !before.reads.includes(key)) : []
  })
  const generated = ascent.flatMap((step) =>
    step.op === 'fill' && typeof step.value === 'function' && generates(step.value as Converter) ? step.key : [],
  )
  return { dropped: withNewerNames(dropped, ascent), generated: withNewerNames(generated, ascent) }
}

function generates(fill: Converter): boolean {
  return declaredAs(fill).length === 0 || (ignoresValue(fill) && !mayRead(fill, 'context', 'original'))
}

function withNewerNames(older: readonly string[], ascent: readonly Step[]): Set<string> {
  const moves = ascent.filter((step) => step.op === 'move')
  const names = new Set(older)
  for (const name of names) {
    for (const { from, to } of moves) if (from.at(-1) === name) names.add(to.at(-1) as string)
  }
  return names
}
