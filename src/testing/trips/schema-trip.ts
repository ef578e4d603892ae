import { cached, once } from '../../cached.js'
import { mentionsOf } from '../../history/owners.js'
import { Refusal } from '../../history/steps/converters.js'
import type { Direction, Step } from '../../history/steps/steps.js'
import type { Migrations } from '../../migration/migrations.js'
import type { Move } from '../../migration/runtime/runtime.js'
import { referTo } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { asSent } from '../values.js'
import { ascending, changesHeldBy } from './mentions.js'
import { payloadSchema, type Trip } from './trip.js'

export function namedTrip(id: string, direction: Direction, migrations: Migrations): Trip {
  const { history } = migrations
  const own = [...(history.touches.get(id) ?? []), ...changesHeldBy(history.shapes.of(id)?.values ?? [], history)]
  return Object.assign(valueTrip(referTo(id), history.copies.nameOf(id), direction, migrations), {
    id,
    own: ascending(own),
  })
}

/** The way of a value outside any route, as the `body` of its payload. */
export function valueTrip(body: Schema, label: string, direction: Direction, migrations: Migrations): Trip {
  const { history } = migrations
  const node = payloadSchema({ body })
  const changes = once(() => history.changesReaching(mentionsOf(body)))
  const moves = new Map<string, Move | undefined>()
  const across = (index: number, way: Direction): Step[] => {
    const rounds = history.roundsOf(index)
    const checks = history.checks.filter(({ first }) => way === 'up' && first === index + 1)
    const steps = (way === 'up' ? rounds.toReversed() : rounds).flatMap((round) => migrations.across(body, round, way))
    if (way === 'up') return [...checks.flatMap((check) => migrations.check(body, check)), ...steps]
    const { first, last } = migrations.omissions.around(changes(), index, body, body)
    return [...first, ...steps, ...last]
  }
  const compile = (from: number, to: number): Move | undefined => {
    const crossed = changes().filter((index) => index >= Math.min(from, to) && index < Math.max(from, to))
    const way = from < to ? 'down' : 'up'
    return migrations
      .compiler(from, to)
      .compileAsync([
        ...migrations.defaults(body, from, way === 'down'),
        ...(way === 'down' ? crossed : crossed.reverse()).flatMap((index) => across(index, way)),
        ...migrations.defaults(body, to),
      ])
  }
  return {
    direction,
    label,
    get changes() {
      return changes()
    },
    own: changesHeldBy([body], history),
    converted: [],
    livesAt: () => true,
    partsAt: () => ({ body: { key: undefined, node: body } }),
    nodeAt: () => node,
    async travel({ payload }, from, to, context) {
      const move = cached(moves, `${from} ${to}`, () => compile(from, to))
      try {
        const moved = move ? await move(payload.body, context) : payload.body
        // `omit` has taken the value out of whatever holds it.
        if (moved === undefined) return { payload: {}, node: {} }
        return { payload: { body: from < to ? asSent(moved) : moved }, node }
      } catch (error) {
        if (error instanceof Refusal) return { refused: error.message }
        throw error
      }
    },
  }
}
