import { inspect } from 'node:util'
import { messageOf } from '../data/errors.js'
import { ConverterFailure, isRefusal } from '../migration/runtime.js'
import { mapValues, type Schema } from '../schema/schema.js'
import type { ConverterContext } from '../versions/instruction.js'
import { limitsOf } from './payloads/scalars.js'
import { shrink } from './payloads/shrink.js'
import type { Checked } from './schemas.js'
import type { Payload, Trip } from './trips.js'

interface Fault {
  reason: string
  /** Equal for payloads that fail in the same way. */
  signature: string
  /** The index of the change at fault, where that is known. */
  change?: number
}

export interface Finding extends Fault {
  payload?: Payload
}

type Outcome = 'fits' | { refused: string } | Fault

const EXAMPLES = 'Add "examples" to the schema, or to the fields that need special values.'

/** Sends generated payloads on one trip. */
export class Trial {
  readonly #trip: Trip
  readonly #context: ConverterContext
  readonly #check: (schema: Schema) => Checked
  readonly #sources: Record<string, Checked>

  constructor(trip: Trip, context: ConverterContext, check: (schema: Schema) => Checked) {
    this.#trip = trip
    this.#context = context
    this.#check = check
    this.#sources = mapValues(trip.sources, check)
  }

  /** One finding for each way in which payloads fail. */
  async run(): Promise<{ payloads: number; findings: Finding[] }> {
    const limits = limitsOf([...Object.values(this.#trip.sources), ...this.#trip.targets])
    const parts = mapValues(this.#sources, (source) => source.payloads(limits))
    const barren = Object.keys(parts).find((part) => parts[part]?.length === 0)
    if (barren) return unproven(`No valid ${barren} could be generated. ${EXAMPLES}`)

    const plainest = mapValues(parts, ([first]) => first)
    const varied = Object.entries(parts).flatMap(([part, [, ...others]]) =>
      others.map((value) => ({ ...plainest, [part]: value })),
    )
    const payloads = [plainest, ...varied]
    const findings = new Map<string, Finding>()
    const refusals: string[] = []
    for (const payload of payloads) {
      const outcome = await this.#send(payload)
      if (outcome === 'fits') continue
      if ('refused' in outcome) refusals.push(outcome.refused)
      else if (!findings.has(outcome.signature)) findings.set(outcome.signature, await this.#explain(payload, outcome))
    }
    if (refusals.length < payloads.length) return { payloads: payloads.length, findings: [...findings.values()] }
    return unproven(`Every generated request was refused, the first with ${JSON.stringify(refusals[0])}. ${EXAMPLES}`)
  }

  async #send(payload: Payload, count = this.#trip.changes.length): Promise<Outcome> {
    const copy = mapValues(this.#sources, (source, part) => source.withDefaults(payload[part]))
    try {
      const arrival = await this.#trip.travel(copy, count, this.#context)
      if ('refused' in arrival) return arrival
      for (const [part, schema] of Object.entries(arrival.schemas)) {
        const misfit = this.#check(schema).misfit(arrival.payload[part])
        if (misfit)
          return { reason: `${part}${misfit.reason}${actual(misfit.value)}`, signature: part + misfit.signature }
      }
      return 'fits'
    } catch (error) {
      if (isRefusal(error) && this.#trip.direction === 'request') return { refused: messageOf(error) }
      const { change, cause } = error instanceof ConverterFailure ? error : { change: undefined, cause: error }
      // The message may quote the payload, so it cannot tell one fault from another.
      return {
        reason: `A converter failed: ${messageOf(cause)}`,
        signature: `threw ${change?.index}`,
        change: change?.index,
      }
    }
  }

  /** The change at fault is the one after the last place on the way where the payload still fits. */
  async #explain(failing: Payload, fault: Fault): Promise<Finding> {
    const payload = await shrink(failing, async (candidate) => {
      if (!Object.entries(this.#sources).every(([part, source]) => source.accepts(candidate[part]))) return false
      const outcome = await this.#send(candidate)
      return isFault(outcome) && outcome.signature === fault.signature
    })
    const { changes } = this.#trip
    let finding: Finding = { ...fault, payload }
    for (let count = changes.length; count > 0; count--) {
      const outcome = await this.#send(payload, count)
      if (!isFault(outcome)) break
      finding = { ...outcome, payload, change: outcome.change ?? changes[count - 1] }
      if (outcome.change !== undefined) break
    }
    return finding
  }
}

function isFault(outcome: Outcome): outcome is Fault {
  return outcome !== 'fits' && 'reason' in outcome
}

function unproven(reason: string): { payloads: number; findings: Finding[] } {
  return { payloads: 0, findings: [{ reason, signature: reason }] }
}

function actual(value: unknown): string {
  if (typeof value === 'object' && value !== null) return ''
  if (typeof value !== 'string') return `, but is ${inspect(value)}`
  return value.length > 40 ? `, but has ${[...value].length} characters` : `, but is ${JSON.stringify(value)}`
}
