import { messageOf } from '../../../data/errors.js'
import { ConverterFailure, isRefusal } from '../../../migration/runtime/runtime.js'
import { runAs } from '../../../versions/ambient.js'
import type { ConverterContext } from '../../../versions/instruction.js'
import { sorted } from '../json.js'
import { deltaOf, leavesOf, valueAt, withEdits } from './delta.js'
import { type Result, VARIES } from './recording.js'
import type { Subject } from './subjects/subject.js'
import { type Surroundings, standInRequest, USUAL, within } from './surroundings.js'

export interface Outcome extends Result {
  /** The message of an error that would be the server's fault. */
  failed?: string
  readRequest?: boolean
}

const TIMEOUT_SECONDS = 5
/** A converter that waits in vain would do so for each value. */
const stalled = new WeakSet<Subject>()

/** Sends one value through the changes, as a client of the subject's version would. */
export async function outcomeOf(
  subject: Subject,
  given: unknown,
  surroundings: Surroundings = USUAL,
): Promise<Outcome> {
  const { request, wasRead } = standInRequest(surroundings)
  // Only a route's request knows what the client sent. For other values that is one more thing read from the request.
  const context = { version: subject.caller.version, request, original: request } as ConverterContext
  try {
    const gives = await within(surroundings, async () =>
      asJson(await inTime(subject, () => runAs(subject.caller, () => subject.run(sorted(given), context)))),
    )
    return { gives, readRequest: wasRead() }
  } catch (error) {
    const readRequest = wasRead()
    if (isRefusal(error)) return { refused: (error as { statusCode?: number }).statusCode ?? 400, readRequest }
    return { failed: messageOf(error instanceof ConverterFailure ? error.cause : error), readRequest }
  }
}

async function inTime(subject: Subject, work: () => unknown): Promise<unknown> {
  const late = (): Error => new Error(`A converter gave no answer in ${TIMEOUT_SECONDS} seconds.`)
  if (stalled.has(subject)) throw late()
  let timer: NodeJS.Timeout | undefined
  const timeout = new Promise((_, reject) => {
    timer = setTimeout(() => {
      stalled.add(subject)
      reject(late())
    }, TIMEOUT_SECONDS * 1000)
  })
  try {
    return await Promise.race([work(), timeout])
  } finally {
    clearTimeout(timer)
  }
}

/** JSON would write NaN and an invalid date as `null`, which is a result of its own. */
function asJson(result: unknown): unknown {
  const text = JSON.stringify(result, function (this: Record<string, unknown>, key, value: unknown) {
    const raw = this[key]
    const number = raw instanceof Date ? raw.getTime() : raw
    if (typeof number === 'number' && !Number.isFinite(number)) throw new Error(`The result holds ${raw}.`)
    if (typeof value !== 'bigint') return value
    return Number.isSafeInteger(Number(value)) ? Number(value) : String(value)
  })
  return text === undefined ? undefined : JSON.parse(text)
}

/** Where two results of one value differ. */
export function differences(one: Result, other: Result): string[] {
  return [...deltaOf(one.gives, other.gives).keys()]
}

export function masked(gives: unknown, pointers: Iterable<string>): unknown {
  const present = [...pointers].filter((pointer) => valueAt(gives, pointer) !== undefined)
  return withEdits(
    gives,
    present.map((pointer) => [pointer, VARIES]),
  )
}

export function maskedIn({ gives }: Result): string[] {
  return leavesOf(gives).flatMap(([pointer, leaf]) => (leaf === VARIES ? pointer : []))
}
