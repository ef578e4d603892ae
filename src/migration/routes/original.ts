import { cached, once } from '../../cached.js'
import type { ChangeRecord, Entry } from '../../history/records.js'
import { keysOf } from '../../history/routes/route.js'
import { mayRead } from '../../history/steps/reads.js'
import { DIRECTIONS } from '../../history/steps/steps.js'
import { copyPart, isRecord, mapValues } from '../../schema/schema.js'
import { reachable } from '../../schema/walk.js'
import type { Converter, ConverterContext, Fields, OriginalRequest } from '../../versions/instruction.js'
import type { RouteMigration } from './route-migration.js'

/** Whether any code that serves a route at a stage may read `context.original`, which otherwise need not be kept. */
export function readsOriginal(migration: RouteMigration, stage: number): boolean {
  const { shapes, records, checks, marked } = migration.migrations.history
  const parts = migration.route.shapes.values.flatMap(({ request, response }) => [request, response])
  // The values of a patch pass the converters of the schema that it speaks of.
  const reached = once(() =>
    reachable(parts.flatMap(keysOf), (key) => [...shapes.reach([key]), ...[marked.get(key)?.target ?? []].flat()]),
  )
  const isReached = (key: string): boolean => reached().has(key)
  const crosses = (index: number): boolean =>
    DIRECTIONS.some((direction) => migration.converters(index, direction).some(({ convert }) => reads(convert))) ||
    readersIn(records[index] as ChangeRecord).some(isReached)
  return (
    migration.crossed(0, stage).some(crosses) ||
    checks.some(({ first, last, run, key }) => first <= stage && stage <= last && reads(run) && isReached(key))
  )
}

function reads(code: unknown): boolean {
  return typeof code === 'function' && mayRead(code as Converter, 'context', 'original')
}

const readers = new WeakMap<ChangeRecord, string[]>()

/** The keys of the schemas and parts for which a change has such code. */
function readersIn(record: ChangeRecord): string[] {
  const isReader = ({ instruction }: Entry): boolean => Object.values(instruction ?? {}).some(reads)
  return cached(readers, record, () =>
    [...record.entries].flatMap(([key, entries]) => (entries.some(isReader) ? key : [])),
  )
}

type Request = NonNullable<ConverterContext['request']>

/** Requests as they were before validation, where a converter may ask for that. */
export const keptOriginals = new WeakMap<Request, OriginalRequest>()

/**
 * A reply that comes before validation finds the request as it was sent. Each context has a copy of its own, since a
 * converter may put a part of it in a result, which a validator or the handler then edits.
 */
export function contextWithOriginal(version: string, request: Request): ConverterContext {
  const original = once(() => originalOf(keptOriginals.get(request) ?? request))
  return {
    version,
    request,
    get original() {
      return original()
    },
  }
}

/** A deep copy of the parts of a request. */
export function originalOf({
  body,
  query,
  params,
  headers,
}: Partial<Record<keyof OriginalRequest, unknown>>): OriginalRequest {
  const fields = (part: unknown): Fields => copyPart({ ...(part as Fields) }) as Fields
  return { body: copyPart(body), query: fields(query), params: fields(params), headers: fields(headers) }
}

/** A generated request as a server would get it: with each parameter of its path, and text everywhere but in the body. */
export function asReceived({ body, query, params, headers }: Fields, parameters: readonly string[]): OriginalRequest {
  const text = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(text) : isRecord(value) ? mapValues(value, text) : String(value ?? '')
  const lowerCased = Object.entries(headers ?? {}).map(([name, value]) => [name.toLowerCase(), value])
  return originalOf({
    body,
    query: text(query ?? {}),
    params: text({ ...Object.fromEntries(parameters.map((name) => [name, '1'])), ...(params as Fields) }),
    headers: text(Object.fromEntries(lowerCased)),
  })
}
