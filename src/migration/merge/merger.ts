import { once } from '../../cached.js'
import { MergeConflictError } from '../../errors.js'
import type { Schema } from '../../schema/schema.js'
import { jsonValue } from '../../schema/values/json.js'
import { asOneRun } from '../../scratch.js'
import type { ConverterContext } from '../../versions/instruction.js'
import type { Documents } from '../documents.js'
import { failureOutsideRequests } from '../failure.js'
import { after, type Maybe, recover } from '../maybe.js'
import { decide, type Trials } from './choices.js'
import { Fingerprints } from './fingerprints.js'
import { HeadSchemas } from './head-schemas.js'
import { mergeLists } from './merge-lists.js'
import { mergeObjects } from './merge-objects.js'
import { listOf, objectOf } from './parts.js'
import { type RoundTrip, roundTrip } from './round-trip.js'
import type { Build, Place, Sides, ThreeWay } from './three-way.js'

export type Merger = (stored: unknown, update: unknown, context: ConverterContext) => Maybe<unknown>

/**
 * A three-way merge for the clients of one version. The common base is the stored value after a round trip through that
 * version: where the update still equals it, the client changed nothing.
 */
export function merger(node: Schema, version: string, documents: Documents, waits: boolean): Merger {
  return documents.kept(node, `merge ${version} ${waits}`, () => prepareMerger(node, version, documents, waits))
}

function prepareMerger(node: Schema, version: string, documents: Documents, waits: boolean): Merger {
  const fail = failureOutsideRequests(node, `to ${version} and back`, 'mergeAsync')
  const trip = recover(() => roundTrip(node, version, documents, waits), fail) as RoundTrip
  const head = new HeadSchemas(documents.migrations.history, trip.unseen)
  const [project, validate] = [documents.projection(node, 0, true, 'written'), documents.validator(node, 0, true)]

  function* trials(stored: unknown, update: unknown, context: ConverterContext): Trials<unknown> {
    const base = yield stored
    const merge: ThreeWay = {
      head,
      prints: new Fingerprints(),
      choices: [],
      shownItems: once(() => trip.shownItems(stored, context)),
      changed: (sides, place) => mergeChanged(sides, place, merge),
    }
    const build = asOneRun(merge.changed)(
      { stored, base, update },
      { schemas: [node], path: [], scope: { path: [], depth: 0 } },
    )
    if (merge.prints.same(base, update)) for (const choice of merge.choices) choice.isTaken = true
    else yield* decide(merge.choices, build, update, merge.prints)
    const result = build()
    const misfit = validate(project(result))
    if (!misfit || validate(project(stored)) || validate(project(update))) return result
    throw Object.assign(new MergeConflictError(version), { cause: misfit })
  }

  return (stored, update, context) => {
    if (stored === undefined || stored === null) return update
    const steps = trials(jsonValue(stored), update, context)
    const resume = (returned?: unknown): Maybe<unknown> => {
      const { done, value } = steps.next(returned)
      return done ? value : after(trip.run(value, context), resume)
    }
    return recover(resume, fail)
  }
}

function mergeChanged(sides: Sides, place: Place, merge: ThreeWay): Build {
  const objects = allAs(objectOf, sides)
  if (objects) return mergeObjects(objects, place, merge)
  const lists = allAs(listOf, sides)
  if (lists) return mergeLists(lists, sides.stored, place, merge)
  return () => (merge.prints.same(sides.base, sides.update) ? sides.stored : sides.update)
}

function allAs<Value>(read: (value: unknown) => Value | undefined, sides: Sides): Sides<Value> | undefined {
  const [stored, base, update] = [read(sides.stored), read(sides.base), read(sides.update)]
  return stored && base && update ? { stored, base, update } : undefined
}
