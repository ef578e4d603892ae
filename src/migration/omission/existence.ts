import { essentialsOf } from '../../history/omission.js'
import { mentionsOf } from '../../history/owners.js'
import { facets, membersOf } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Migrations } from '../migrations.js'
import type { Move } from '../runtime.js'
import { decidingSteps } from './deciding-steps.js'

/**
 * As much of the way down from head as it takes to see whether a value is omitted, which it is if nothing arrives.
 * There is none when every value of `node` exists at the stage.
 */
export function existenceMove(node: Schema, stage: number, migrations: Migrations): Move | undefined {
  const { history, omissions } = migrations
  const crossed = history.changesReaching(mentionsOf(node)).filter((index) => index < stage)
  const versions = omissions.among(crossed).filter((version) => omissions.mayTake(node, version, version.newer))
  if (versions.length === 0) return undefined

  // The fields on the way to what is omitted, and the tags that choose a branch on that way.
  const names = versions.flatMap((version) =>
    [version.newer, version.older].flatMap((side) => {
      const lookup = history.shapes.lookupAt(side)
      const leadsThere = (each: Schema): boolean => omissions.mayTake(each, version, side)
      const holders = [...essentialsOf([node], lookup)].filter(leadsThere).flatMap((each) => facets(each, lookup))
      return holders.flatMap((holder) =>
        Object.entries(holder.properties ?? {}).flatMap(([name, field]) =>
          leadsThere(field) || membersOf(field, lookup).length === 1 ? name : [],
        ),
      )
    }),
  )
  const end = Math.max(...versions.map(({ older }) => older))
  const steps = [...migrations.defaults(node, 0, true), ...migrations.between(node, 0, end)]
  return migrations
    .compiler(0, stage)
    .compile(decidingSteps(steps, names) ?? [...migrations.filterFirst(node, 0, [node], stage), ...steps])
}
