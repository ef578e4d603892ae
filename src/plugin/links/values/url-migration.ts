import { cached, once } from '../../../cached.js'
import { pathsOf } from '../../../history/kinds/index.js'
import { changesParameters, changesUrls } from '../../../history/routes/urls.js'
import { Refusal, WATCHER, type WatchedContext } from '../../../history/steps/converters.js'
import type { Direction, Step } from '../../../history/steps/steps.js'
import { Unfit } from '../../../migration/failure.js'
import { after, type Maybe } from '../../../migration/maybe.js'
import { type RequestData, RequestMigration } from '../../../migration/routes/request.js'
import type { RouteMigration } from '../../../migration/routes/route-migration.js'
import { copyPart } from '../../../schema/schema.js'
import type { ConverterContext, Fields, Loss } from '../../../versions/instruction.js'
import type { Change } from '../../../versions/timeline.js'
import { requestOf } from '../journey.js'
import { convertUrl } from './convert-url.js'
import { followName } from './follow-name.js'
import { type Reader, readerOf } from './reader.js'

/** What a URL tells a route. */
export interface UrlValues {
  params: Fields
  query: Fields
}

const PARTS = { params: 'params', query: 'querystring' } as const

/** Takes the parameters of one route's URLs between two stages, by the steps that its requests take. */
export class UrlMigration {
  readonly migration: RouteMigration
  readonly newer: number
  readonly older: number
  /** Whether the two stages differ in anything but the address. */
  readonly matters: boolean
  readonly #readers = new Map<string, Reader>()
  readonly #names = new Map<string, string[]>()
  readonly #steps = new Map<string, Step[]>()
  readonly #up = once(() => new RequestMigration(this.migration, this.older, this.newer, ''))
  readonly #down = once(() => {
    const compiler = this.migration.migrations.compiler(this.newer, this.older)
    return [
      compiler.compileAsync(this.#stepsOf('params', 'down')),
      compiler.compileAsync(this.#stepsOf('query', 'down')),
    ]
  })

  constructor(migration: RouteMigration, newer: number, older: number) {
    this.migration = migration
    this.newer = newer
    this.older = older
    const { history } = migration.migrations
    this.matters = migration.crossed(newer, older).some((index) => changesParameters(history, [migration.route], index))
  }

  reader(key: keyof UrlValues, stage: number): Reader {
    return cached(this.#readers, `${key} ${stage}`, () => readerOf(this.migration, PARTS[key], stage))
  }

  /** Whether an instruction on the way says with `lossy` that a parameter's value does not survive it. */
  mayLose(name: string): boolean {
    const names = new Set([name])
    return this.#changes()
      .flatMap(({ instructions }) => instructions)
      .some((instruction) => {
        const { takes, gives } = pathsOf(instruction)
        const isAbout = takes.some(([first]) => names.has(first as string))
        if (isAbout) for (const [first] of gives) names.add(first as string)
        const isWhole = takes.length === 0 && this.migration.route.instructions.has(instruction)
        return Boolean((instruction as Loss).lossy) && (isAbout || isWhole)
      })
  }

  /** The names that a query parameter's value ends up under. */
  namesAfter(name: string, direction: Direction): string[] {
    // No step is about the others, which a client can make up without end.
    if (!this.reader('query', direction === 'down' ? this.newer : this.older).names.has(name)) return [name]
    return cached(this.#names, `${direction} ${name}`, () => followName(name, this.#stepsOf('query', direction)))
  }

  down({ params, query }: Partial<UrlValues>, context: ConverterContext): Maybe<UrlValues> {
    const [moveParams, moveQuery] = this.#down()
    return after(params && moveParams ? moveParams(params, context) : params, (moved) =>
      after(moveQuery?.(query, context) ?? query, (rest) => ({ params: moved as Fields, query: rest as Fields })),
    )
  }

  /** What the newer stage gets from a client that follows a link. */
  up(values: UrlValues, context: ConverterContext): Maybe<UrlValues> {
    const { params, query } = copyPart({ ...values }) as UrlValues
    const data: RequestData = {
      params,
      query,
      body: undefined,
      headers: { ...requestOf(context)?.headers },
      cookies: {},
    }
    const watched: WatchedContext = {
      version: context.version,
      request: context.request,
      original: { ...values, body: undefined, headers: data.headers },
      [WATCHER]: (convert, value) => (value === data ? convertUrl(convert, data, watched) : convert(value, watched)),
    }
    return after(this.#up().run(data, watched), (refused) => {
      if (refused) throw new Refusal(refused.message)
      return data
    })
  }

  /** The error for a link that one of the two stages cannot spell. */
  unfit(reason: string, cause?: unknown): Unfit {
    return new Unfit(`in a link to ${this.migration.route.labelAt(0)}, ${reason}`, this.#changes(), cause)
  }

  /** Those on the way that can alter the route's URLs. */
  #changes(): Change[] {
    const { migration, newer, older } = this
    const { history } = migration.migrations
    const indexes = migration.crossed(newer, older).filter((index) => changesUrls(history, [migration.route], index))
    return history.between(indexes, newer, older)
  }

  #stepsOf(key: keyof UrlValues, direction: Direction): Step[] {
    return cached(this.#steps, `${key} ${direction}`, () => {
      const { migration } = this
      const crossed = migration.crossed(this.newer, this.older)
      return (direction === 'down' ? crossed : crossed.reverse()).flatMap((index) => {
        const [newer, older] = [index, index + 1].map((stage) => migration.route.shapes.at(stage).request[PARTS[key]])
        const { before, after } = migration.steps(newer, older, '', index, direction)
        return [...before, ...after]
      })
    })
  }
}
