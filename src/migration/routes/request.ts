import { cached } from '../../cached.js'
import type { EndpointConverter } from '../../history/edit/route-editor.js'
import { type Media, newerType } from '../../history/messages/media.js'
import type { Check } from '../../history/records.js'
import { REQUEST_PARTS, schemaFor } from '../../history/routes/route.js'
import { Refusal, withResult } from '../../history/steps/converters.js'
import { hasEffect, later, type Step } from '../../history/steps/steps.js'
import type { RequestDraft } from '../../versions/endpoint-builder.js'
import type { Converter, ConverterContext, Fields, RequestPart } from '../../versions/instruction.js'
import { after, inTurn, type Maybe, recover } from '../maybe.js'
import type { AsyncMove } from '../waiting/moves.js'
import { runConverters } from './convert.js'
import type { RouteMigration } from './route-migration.js'

export type RequestData = RequestDraft<unknown>

/** Where each part lives on a request. */
export const PART_KEYS = { params: 'params', body: 'body', querystring: 'query', headers: 'headers' } as const

/** Fused moves, and the endpoint converters that end them. */
interface Segment {
  moves: [RequestPart, AsyncMove][]
  converters: EndpointConverter[]
}

/** A validator refused a part of a request. */
export interface Refused {
  part: RequestPart
  message: string
}

/** Takes a route's requests up from one stage to a newer one. */
export class RequestMigration {
  /** The parts that it can alter. */
  readonly parts = new Set<RequestPart>()
  /** Whether an endpoint converter takes part. */
  readonly converts: boolean
  /** Whether the client's version has no body, where a newer one has one that is not said to be optional. */
  readonly #makesBody: boolean
  readonly #segments: Segment[] = []
  readonly #headChecks: Segment = { moves: [], converters: [] }

  constructor(migration: RouteMigration, from: number, to: number, mediaType: string) {
    const { migrations, route } = migration
    const compiler = migrations.compiler(from, to)
    const crossed = migration.crossed(to, from).reverse()
    const checks = migrations.history.checks.filter((check) => check.first <= from && from <= check.last)
    const bodyAt = (stage: number): Media | undefined => route.shapes.at(stage).request.body
    const typeAt = (stage: number): string => newerType(bodyAt(from), bodyAt(stage), mediaType)
    const pending = new Map<RequestPart, Step[]>()
    const add = (steps: (part: RequestPart) => Step[]): void => {
      for (const part of REQUEST_PARTS) cached(pending, part, () => []).push(...steps(part))
    }
    const compile = (): Segment['moves'] =>
      REQUEST_PARTS.flatMap((part): Segment['moves'] => {
        const steps = pending.get(part)?.splice(0) ?? []
        const move = compiler.compileAsync(part === 'headers' ? lowerCased(steps) : steps)
        return move ? [[part, move]] : []
      })
    const checksAt = (stage: number, part: RequestPart): Step[] => {
      const routeSchema = schemaFor(route.shapes.at(stage).request[part], typeAt(stage))
      const node = migration.node(routeSchema, stage)
      const stepsOf = (check: Check): Step[] =>
        check.key === routeSchema?.key ? [check.step] : node ? migrations.check(node, check) : []
      return checks.filter((check) => check.first === stage).flatMap(stepsOf)
    }

    add((part) => {
      const routeSchema = schemaFor(route.shapes.at(from).request[part], mediaType)
      const node = migration.node(routeSchema, from)
      const touched = node && migration.changesOf(routeSchema?.key as string).some((index) => crossed.includes(index))
      return touched ? migrations.start(node, from) : []
    })
    for (const index of crossed) {
      const [newer, older] = [route.shapes.at(index).request, route.shapes.at(index + 1).request]
      const steps = new Map(
        REQUEST_PARTS.map((part) => [part, migration.steps(newer[part], older[part], typeAt(index + 1), index, 'up')]),
      )
      add((part) => [...checksAt(index + 1, part), ...(steps.get(part)?.before ?? [])])
      const converters = migration.converters(index, 'up')
      if (converters.length > 0) this.#segments.push({ moves: compile(), converters })
      add((part) => steps.get(part)?.after ?? [])
      const fill = migration.bodyFill(index)
      if (fill) this.#segments.push({ moves: compile(), converters: [fill] })
    }
    this.#makesBody = !bodyAt(from) && bodyAt(to) !== undefined && route.shapes.at(from).notes.optionalBody !== true
    this.converts = this.#segments.length > 0
    this.#segments.push({ moves: compile(), converters: [] })
    for (const part of this.converts
      ? REQUEST_PARTS
      : this.#segments.flatMap((segment) => segment.moves.map(([each]) => each))) {
      this.parts.add(part)
    }
    if (to === 0) add((part) => checksAt(0, part))
    this.#headChecks.moves = compile()
  }

  /** Whether validators wait for the request in head's shape. */
  get checksHead(): boolean {
    return this.#headChecks.moves.length > 0
  }

  /** Replaces the parts of `data`. The objects that it held are left as they were, unless a converter edits them. */
  run(data: RequestData, context: ConverterContext): Maybe<Refused | undefined> {
    if (this.#makesBody) data.body ??= {}
    return inTurn(this.#segments, (segment) =>
      after(runMoves(segment, data, context), (refused) => refused ?? convert(segment, data, context)),
    )
  }

  /** Runs the validators that are part of today's code. `data` is valid in head. */
  checkHead(data: RequestData, context: ConverterContext): Maybe<Refused | undefined> {
    return runMoves(this.#headChecks, { ...data }, context)
  }
}

function runMoves({ moves }: Segment, data: RequestData, context: ConverterContext): Maybe<Refused | undefined> {
  return inTurn(moves, ([part, move]) => {
    const key = PART_KEYS[part]
    if (data[key] === undefined) return undefined
    const keep = (moved: unknown): undefined => {
      data[key] = moved as Fields
    }
    return recover<Refused | undefined>(
      () => after(move(data[key], context), keep),
      (error) => {
        if (error instanceof Refusal) return { part, message: error.message }
        throw error
      },
    )
  })
}

function convert({ converters }: Segment, data: RequestData, context: ConverterContext): Maybe<undefined> {
  if (converters.length === 0) return undefined
  return after(runConverters(converters, data, context), () => {
    data.headers = withLowerCaseKeys(data.headers)
    return undefined
  })
}

export function withLowerCaseKeys(fields: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).map(([name, field]) => [name.toLowerCase(), field]))
}

/** Node gives header names in lower case, however the schema spells them. */
function lowerCased(steps: readonly Step[]): Step[] {
  const lower = (names: readonly string[] = []): string[] => names.map((name) => name.toLowerCase())
  const lowerKeys = (run: Converter): Converter => withResult(run, (result) => withLowerCaseKeys(result as Fields))
  return steps.flatMap((step): Step[] => {
    if (!hasEffect([step])) return []
    if (step.op === 'later') return later(() => lowerCased(step.steps()))
    if (step.op === 'at' || step.op === 'fill') return [{ ...step, key: step.key.toLowerCase() }]
    if (step.op === 'move') return [{ ...step, from: lower(step.from), to: lower(step.to) }]
    if (step.op === 'drop') return [{ ...step, keys: lower(step.keys) }]
    if (step.op !== 'derive') return [step]
    return [{ ...step, run: lowerKeys(step.run), reads: lower(step.reads), writes: lower(step.writes) }]
  })
}
