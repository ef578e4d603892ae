import { referTo } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import type { Instruction } from '../../versions/instruction.js'
import { saysTheSame } from '../apply/repeats.js'
import type { Edit, Editor } from '../edit/editor.js'
import { idsOf } from '../edit/extensions.js'
import type { History } from '../history.js'
import { hasConverter, targetOf } from '../kinds/index.js'
import { keysOf, labelOf } from '../routes/route.js'
import { ConverterMisuse, callOn } from '../steps/converters.js'
import { DIRECTIONS, type Direction, type Step } from '../steps/steps.js'
import type { CannotFollow } from './comparison.js'

/** The edit of a copy that cannot follow. It stops start-up where a route carries the copy, and fails `migrate`. */
export function refusal(
  { message, directions }: CannotFollow,
  { kind }: Instruction,
  name: string,
  node: Schema,
  editor: Editor,
): Edit {
  const fail = (): never => {
    throw new ConverterMisuse(`cannot serve ${name}, which ${message.replace(/\.$/, '')}`)
  }
  // A validator runs on requests alone.
  const steps = (direction: Direction): Step[] =>
    directions.includes(direction) && kind !== 'schema.validator'
      ? [callOn({ node, lookup: editor.lookup }, fail, editor.change)]
      : []
  for (const direction of directions) editor.notes.lacks.push({ direction, problem: message, isFinal: true })
  return { node, up: steps('up'), down: steps('down') }
}

/** Whether an app knows a copy that no route carries and no other copy is made from, as one in a webhook is. */
export function isOutsideRoutes(id: string, history: History): boolean {
  const { copies, routes = [], timeline } = history
  const stages = [0, ...timeline.versions.map(({ value }) => timeline.stageOf(value))]
  const carries = (direction: Direction): boolean =>
    routes.some((route) => stages.some((stage) => history.uses(route, id, direction, stage)))
  return !DIRECTIONS.some(carries) && !copies.ids().some((copy) => copies.directSourcesOf(copy).includes(id))
}

/** The instructions on a part of a route that would convert again what the part has converted by following its source. */
export function repeatsOnRoutes({ copies, routes = [], shapes, timeline }: History): string[] {
  return timeline.changes.flatMap((change) =>
    change.instructions.filter(hasConverter).flatMap((instruction) => {
      const target = targetOf(instruction)
      if (!target || 'schemas' in target || copies.followers.size === 0) return []
      const ids = routes
        .filter((route) => route.instructions.has(instruction))
        .map((route) => route.shapes.at(change.index))
        .flatMap(({ request, response }) =>
          keysOf({ media: target.part === 'response' ? response[target.status ?? ''] : request[target.part] }),
        )
        .flatMap((key) => idsOf(referTo(key), shapes.lookupAt(change.index)))
      const repeated = timeline.changes
        .filter(({ version }) => version === change.version)
        .flatMap(({ instructions }) => instructions)
        .some(
          (other) =>
            ids.some((id) => copies.followers.get(other)?.has(id)) &&
            saysTheSame({ instruction }, { instruction: other }),
        )
      if (!repeated) return []
      return `${change.label}: the ${target.part} of ${labelOf(target.endpoint)} is a marked copy, and gets this instruction from its source already. Remove it, or aim it at the copy with schema().`
    }),
  )
}
