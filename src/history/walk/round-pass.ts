import { facets } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { History } from '../history.js'
import { mentionsOf, ownersOf } from '../owners.js'
import type { ChangeRecord, Round } from '../records.js'
import type { Direction } from '../steps/steps.js'
import { stepsFor } from './entries.js'
import type { Pass } from './walker.js'

/** The trip through a value that gives each named schema in it the steps of one round. */
export function roundPass({ shapes, records, marked }: History, round: Round, direction: Direction): Pass {
  const record = records[Math.floor(round.from)] as ChangeRecord
  const lookup = shapes.lookupAt(direction === 'down' ? round.from : round.to)
  const isMarked = (schema: Schema): boolean =>
    facets(schema, lookup).some((node) => ownersOf(node).some(({ id }) => marked.has(id as string)))
  return {
    lookup,
    reaches: (node) => mentionsOf(node).size > 0,
    last: (nodes, around) => stepsFor(record, round, direction, nodes, around),
    isPlaced: marked.size > 0 ? isMarked : undefined,
  }
}
