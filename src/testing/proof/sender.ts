import type { FastifyRequest } from 'fastify'
import { cached } from '../../cached.js'
import { messageOf } from '../../data/errors.js'
import type { History } from '../../history/history.js'
import { isLookUp, WATCHER, type WatchedContext } from '../../history/steps/converters.js'
import { mayRead } from '../../history/steps/reads.js'
import type { Migrations } from '../../migration/migrations.js'
import { ConverterFailure, isRefusal } from '../../migration/runtime/runtime.js'
import { alternativesReader } from '../../payloads/alternative.js'
import { Builder } from '../../payloads/builder.js'
import { seededRandom } from '../../payloads/random.js'
import { withSpellings } from '../../payloads/spellings.js'
import { runAs } from '../../versions/ambient.js'
import type { Instruction, OriginalRequest } from '../../versions/instruction.js'
import { Checker, NodeValidators } from '../payloads/checker.js'
import { shrink } from '../payloads/shrink.js'
import type { Arrival, Message, Payload, Trip } from '../trips/trip.js'
import { Originals } from './originals.js'

const NO_REQUEST = ' (It got no `context.request`. If its look-up needs one, give `verify` a `request`.)'

export interface Fault {
  reason: string
  /** Equal for payloads that fail in the same way. */
  signature: string
  /** The index of the change at fault, where that is known. */
  change?: number
}

/** A message that arrives may still have a fault: it does not fit there. */
export interface Outcome {
  arrival?: Arrival
  fault?: Fault
  refused?: string
}

/** One stretch of a trip, for the clients of one version. */
export interface Way {
  trip: Trip
  from: number
  to: number
  version: string
}

/** Makes and checks the values of one stage. */
export interface Side {
  checker: Checker
  /** Trips share it, as they share most schemas. */
  builder: Builder
}

/** Sends messages on trips, and judges what arrives. */
export class Sender {
  readonly migrations: Migrations
  readonly history: History
  readonly #request: FastifyRequest | undefined
  readonly #originals: Originals
  readonly #validators = new NodeValidators()
  readonly #sides = new Map<number, Side>()

  constructor(migrations: Migrations, request: object | undefined) {
    this.migrations = migrations
    this.history = migrations.history
    this.#originals = new Originals(this.history, (stage) => this.side(stage).builder)
    this.#request = request as FastifyRequest | undefined
  }

  side(stage: number): Side {
    return cached(this.#sides, stage, () => {
      const { timeline } = this.history
      // A request is proved across one version, and a response all the way.
      const stages = timeline.versions.map(({ value }) => timeline.stageOf(value))
      const to = stage === 0 ? timeline.changes.length : Math.max(0, ...stages.filter((each) => each < stage))
      const { lookup, finish } = withSpellings(this.migrations.view(stage), this.history, { from: stage, to })
      return {
        checker: new Checker(lookup, this.#validators),
        builder: new Builder(alternativesReader(lookup, finish), seededRandom(0, '')),
      }
    })
  }

  /** Whether a payload may set out on a way. */
  accepts({ trip, from }: Pick<Way, 'trip' | 'from'>, payload: unknown): boolean {
    return this.side(from).checker.accepts(trip.nodeAt(from), payload)
  }

  /** The smallest valid payload that `shows` something. */
  shrink(
    way: Pick<Way, 'trip' | 'from'>,
    payload: Payload,
    shows: (payload: Payload) => Promise<boolean>,
  ): Promise<Payload> {
    const least = this.side(way.from).builder.value(way.trip.nodeAt(way.from), 'least')
    return shrink(payload, async (each) => this.accepts(way, each) && shows(each), least)
  }

  /** Takes a URL of head down, as a link in a response goes. */
  async spell(url: string, to: number, version: string): Promise<void> {
    const { speller, timeline } = this.history
    const context = { version, request: this.#request }
    await runAs({ timeline, version }, () => speller?.spell(url, { from: 0, to, context }))
  }

  /** Code that reads `context.original` is tried with each that it may get, until one shows a fault. */
  async send(way: Way, message: Message, watcher?: WatchedContext[typeof WATCHER]): Promise<Outcome> {
    const stage = Math.max(way.from, way.to, this.history.timeline.stageOf(way.version))
    let originals: OriginalRequest[] | undefined
    const list = (): OriginalRequest[] => {
      originals ??= this.#originals.of(way.trip, stage, message.payload)
      return originals
    }
    const contextAt = (index: number): WatchedContext => ({
      version: way.version,
      request: this.#request,
      get original() {
        return list()[index]
      },
      ...(watcher && { [WATCHER]: watcher }),
    })
    const first = await this.#attempt(way, message, contextAt(0))
    for (let index = 1; !first.fault && index < (originals?.length ?? 0); index++) {
      const other = await this.#attempt(way, message, contextAt(index))
      if (other.fault) return other
    }
    return first
  }

  async #attempt({ trip, from, to, version }: Way, message: Message, context: WatchedContext): Promise<Outcome> {
    try {
      const { timeline } = this.history
      const arrival = await runAs({ timeline, version }, () => trip.travel(message, from, to, context))
      return 'refused' in arrival
        ? arrival
        : { arrival, fault: this.side(to).checker.misfit(arrival.node, arrival.payload) }
    } catch (error) {
      if (isRefusal(error) && from > to) return { refused: messageOf(error) }
      const { change, cause } = error instanceof ConverterFailure ? error : { change: undefined, cause: error }
      // The message may quote the payload, so it cannot tell one fault from another.
      const signature = `threw ${change?.index}`
      const hint = !this.#request && change?.instructions.some(mayNeedRequest) ? NO_REQUEST : ''
      return { fault: { reason: `A converter failed: ${messageOf(cause)}${hint}`, signature, change: change?.index } }
    }
  }

  /**
   * The change from which on something is wrong: the one after the last stop on the way where `isWrong` does not hold.
   * Nothing, if it does not hold at the end either.
   */
  async blame(way: Way, isWrong: (part: Way) => Promise<boolean>): Promise<number | undefined> {
    const { trip, from, to } = way
    const crossed = trip.changes.filter((index) => index >= Math.min(from, to) && index < Math.max(from, to))
    let blamed: number | undefined
    for (const index of from < to ? crossed.toReversed() : crossed) {
      const stop = blamed === undefined ? to : from < to ? index + 1 : index
      if (!(await isWrong({ ...way, to: stop }))) break
      blamed = index
    }
    return blamed
  }
}

function mayNeedRequest(instruction: Instruction): boolean {
  return Object.values(instruction).some((code) => isLookUp(code) && mayRead(code, 'context', 'request'))
}
