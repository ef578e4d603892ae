import { distance } from '../../schema/values/branch.js'
import { Projector } from '../../schema/values/project.js'
import type { Change } from '../../versions/timeline.js'
import type { Applied } from '../apply/rounds.js'
import { quote } from '../edit/editor.js'
import type { Need } from '../records.js'
import type { Shapes } from '../shapes.js'

/** The constant fills that fit their field neither at their own place in the change, nor on its far side. */
export function refusedConstants(change: Change, applied: readonly Applied[], shapes: Shapes): Need[] {
  return applied.flatMap(({ aim, label, before, stage, constants }) =>
    constants.flatMap(({ name, value, schema, direction }): Need[] => {
      const stages = direction === 'down' ? [stage, change.index + 1] : [before, change.index]
      const fits = stages
        .map((each) => shapes.lookupAt(each))
        .some((lookup) => {
          const breaksNone = (each: unknown): boolean => distance(schema, lookup, each).broken === 0
          return breaksNone(value) || breaksNone(new Projector(lookup, false, 'written').of(schema)(value))
        })
      const problem = `${label} has a \`fill\` for ${quote(name)} that the field refuses. Give it a value that fits the field's schema.`
      return fits ? [] : [{ change, key: aim, aim, direction, problem }]
    }),
  )
}
