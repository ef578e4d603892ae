import type { ErrorObject } from 'ajv'
import { cached, once } from '../../cached.js'
import type { View } from '../../schema/emit.js'
import { IDENTITY, type Schema } from '../../schema/schema.js'
import { isIntact, sourceOf } from '../../schema/standard/source.js'
import { errorsOf, type StandardSchema, verdictOf } from '../../schema/standard/standard.js'
import { refinementsOf } from '../../schema/standard/zod-judges.js'
import { type Place, placeFinder } from '../../schema/values/places.js'
import { nodesOf } from '../../schema/walk.js'
import { asZodError } from './own-validator.js'

/** One part of a request in some version. */
export interface Side {
  node: Schema
  view: View
}

/** Gives the errors of a value, if it has any. */
export type Refine = (value: unknown) => ErrorObject[] | undefined

/** Runs the Zod schemas that some nodes were converted from on the parts of a value that they describe. */
export function refiner({ node, view }: Side, refined: readonly Schema[]): Refine | undefined {
  if (refined.length === 0) return undefined
  // A schema runs those inside it.
  const inner = new Set(refined.flatMap((each) => nodesOf(each, view.lookup).slice(1)))
  const wanted = new Set(refined)
  const placesOf = placeFinder(node, view.lookup)
  return (whole) => {
    const errors: ErrorObject[] = []
    let judged: Place['path'] | undefined
    for (const { path, value, nodes } of placesOf(whole).reverse()) {
      const here = nodes.find((each) => wanted.has(each))
      if (!here || (inner.has(here) && judged?.every((key, index) => key === path[index]))) continue
      judged = path
      const { issues = [] } = verdictOf(sourceOf(here)?.layers[0] as StandardSchema, value)
      errors.push(...errorsOf(issues, pointerTo(path)).map(asZodError))
    }
    return errors.length > 0 ? errors : undefined
  }
}

/** Runs each refinement that still fits its value in an older version. */
export function everyRefinement(side: Side): Refine {
  const { node, view } = side
  const canRun = (each: Schema): boolean => refinementsOf(each).length > 0 && isIntact(each, view.lookup)
  const refine = once(() => refiner(side, nodesOf(node, view.lookup).filter(canRun)))
  return (value) => {
    try {
      return refine()?.(value)
    } catch {
      // One that is async or throws has not refused anything.
      return undefined
    }
  }
}

/** Rewrites the errors of head's validator, so that each names the field that the client sent. */
export function inClientNames(older: Side, head: Side): (errors: unknown, sent: unknown, migrated: unknown) => unknown {
  const [sentPlaces, headPlaces] = [older, head].map(({ node, view }) => placeFinder(node, view.lookup)) as [
    ReturnType<typeof placeFinder>,
    ReturnType<typeof placeFinder>,
  ]
  // A field keeps its identity through renames and moves, and an item keeps its index.
  const keyOf = ({ nodes, path }: Place): string =>
    JSON.stringify([nodes.flatMap((node) => node[IDENTITY] ?? []).at(0), path.filter((key) => typeof key === 'number')])
  return (errors, sent, migrated) => {
    if (!Array.isArray(errors)) return errors
    const [sentAt, headAt] = [pointersBy(sentPlaces(sent), keyOf), pointersBy(headPlaces(migrated), keyOf)]
    const renamed = new Map<string, string>()
    for (const [key, pointers] of headAt) {
      const others = sentAt.get(key)
      if (others?.length === pointers.length)
        for (const [at, each] of pointers.entries()) renamed.set(each, others[at] as string)
    }
    return errors.map((error: Partial<ErrorObject>) => {
      const instancePath = renamed.get(error?.instancePath ?? '')
      if (!instancePath || instancePath === error.instancePath) return error
      return {
        ...error,
        instancePath,
        schemaPath: error.schemaPath?.replace(`#${error.instancePath}`, () => `#${instancePath}`),
      }
    })
  }
}

function pointersBy(places: readonly Place[], keyOf: (place: Place) => string): Map<string, string[]> {
  const pointers = new Map<string, string[]>()
  for (const place of places) cached(pointers, keyOf(place), () => []).push(pointerTo(place.path))
  return pointers
}

function pointerTo(path: Place['path']): string {
  return path.map((key) => `/${key}`).join('')
}
