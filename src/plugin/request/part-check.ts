import type { FastifyRequest } from 'fastify'
import { after, type Maybe } from '../../migration/maybe.js'
import { PART_KEYS } from '../../migration/routes/request.js'
import { copyPart, sameJson } from '../../schema/schema.js'
import { asSent, changedTwice, withoutTransformAt, withoutTransforms } from '../plans/coercion.js'
import type { Validator } from '../plans/compilers.js'
import type { PartPlan } from '../plans/part-plan.js'
import { writePart } from './parts.js'
import { type Failure, type PartHolder, runValidator } from './run-validator.js'

/** A part that head refuses through no fault of the client's. */
export interface Misfit extends Failure {
  unfit: true
}

const warned = new WeakSet<PartPlan>()

/** Validates one part of an old request on both sides of its migration, so that the app's transforms apply once. */
export class PartCheck {
  readonly #plan: PartPlan
  readonly #request: FastifyRequest
  readonly #converts: boolean
  /** Kept where the check before the migration left something to head's validator, or hid what that did. */
  #kept: { sent: unknown; checked: unknown; validated?: PartHolder } | undefined
  /** The part as it was sent and as the older validator left it, where head's may repeat a transform. */
  #seen: { sent: unknown; between?: unknown } | undefined
  /** The part in the client's version, where some of the app's code has yet to see it. */
  #checked: unknown

  constructor(plan: PartPlan, request: FastifyRequest, converts: boolean) {
    this.#converts = converts
    this.#plan = plan
    this.#request = request
  }

  /** Checks the part in the client's version, with that version's defaults and coercions. */
  before(): Maybe<Failure | undefined> {
    const { refine, leftToHead } = this.#plan
    if (!refine && !leftToHead) return this.#check()
    return after(this.#check(), (failure) => {
      // An endpoint converter edits the part itself.
      this.#checked = this.#converts ? copyPart(this.#value) : this.#value
      return failure ?? this.#failure(refine?.(this.#value))
    })
  }

  #check(): Maybe<Failure | undefined> {
    const { part, client } = this.#plan
    const { validate: precheck, repeated, mayRepeat } = this.#plan.precheck
    if (mayRepeat && !warned.has(this.#plan)) this.#seen = { sent: copyPart(this.#value) }
    if (precheck === client) return client && runValidator(client, part, this.#request)
    const sent = copyPart(this.#value)
    const accept = (checked: unknown, validated?: PartHolder): undefined => {
      this.#kept = { sent, checked: copyPart(checked), validated }
      writePart(this.#request, part, checked)
    }
    // The app's validator has the last word on what the check cannot vouch for, and its errors are the ones to send.
    const askApp = (): Maybe<Failure | undefined> =>
      this.#try(client as Validator, sent, (failure, value, holder) => {
        const output = part === 'headers' ? { ...(sent as object), ...(value as object) } : value
        if (failure) return failure
        if (!repeated) return accept(withoutTransforms(sent, output), holder)
        return accept(
          repeated.reduce((result, path) => withoutTransformAt(sent, result, path), output),
          holder,
        )
      })
    return precheck ? this.#try(precheck, sent, (failure, value) => (failure ? askApp() : accept(value))) : askApp()
  }

  /** Gives the migrated part to the app's validator for head. */
  after(): Maybe<Failure | Misfit | undefined> {
    const { part, client, head, untouched, undoCoercion } = this.#plan
    const request = this.#request
    if (!head || untouched || (this.#plan.isOptional && this.#value === undefined)) return undefined
    const kept = this.#kept
    if (kept && client === head && sameJson(this.#value, kept.checked)) {
      // No converter changed it, so it goes as a newer client's would.
      writePart(request, part, kept.sent)
      if (!kept.validated) return runValidator(head, part, request)
      ;(request as PartHolder)[PART_KEYS[part]] = kept.validated[PART_KEYS[part]]
      return undefined
    }
    if (this.#seen) this.#seen.between = copyPart(this.#value)
    const migrated = undoCoercion || kept ? copyPart(this.#value) : undefined
    // The check's defaults and coercions were for the converters. Head's validator makes its own.
    if (kept && client === head) writePart(request, part, copyPart(asSent(kept.sent, kept.checked, migrated)))
    return after(runValidator(head, part, request), (failure) => {
      if (failure) return this.#blame(failure, migrated)
      const value = this.#value
      if (this.#seen) this.#warnOfRepeat(changedTwice(this.#seen.sent, this.#seen.between, value))
      const uncoerced = undoCoercion ? undoCoercion(migrated, value) : value
      if (uncoerced !== value) writePart(request, part, uncoerced)
      return undefined
    })
  }

  /** What the app's validator says of the part as it was sent, if the first check left anything to head's. */
  refusal(): Maybe<Failure | undefined> {
    if (this.#plan.leftToHead) return this.#failure(this.#plan.leftToHead.refine(this.#checked))
    const kept = this.#kept
    return !kept || kept.validated
      ? undefined
      : this.#try(this.#plan.client as Validator, kept.sent, (refused) => refused)
  }

  #failure(error: unknown): Failure | undefined {
    return error ? { part: this.#plan.part, error } : undefined
  }

  #warnOfRepeat(path: string[] | undefined): void {
    if (!path) return
    warned.add(this.#plan)
    const { method, routeOptions, log } = this.#request
    log.warn(
      `The ${this.#plan.part} of an old request to ${method} ${routeOptions.url} had ${JSON.stringify(path.join('.'))} changed both before and by head's validator. If the older schema has the same transform, it has applied twice: give it to head's alone.`,
    )
  }

  get #value(): unknown {
    return this.#request[PART_KEYS[this.#plan.part]]
  }

  /** What the first check left to head's validator, such as a refinement, is the client's fault. The rest is not. */
  #blame(failure: Failure, migrated: unknown): Maybe<Failure | Misfit> {
    const { client, head, precheck, leftToHead } = this.#plan
    const misfit: Misfit = { ...failure, unfit: true }
    if (leftToHead?.fitsHead(this.#value)) {
      return { ...failure, error: leftToHead.inClientNames(failure.error, this.#checked, this.#value) }
    }
    const kept = this.#kept
    if (!kept || kept.validated) return misfit
    if (client === head)
      return this.#try(precheck.validate as Validator, migrated, (refused) => (refused ? misfit : failure))
    // Asked about what was sent, it answers in the client's names.
    return after(this.refusal(), (refused) => refused ?? misfit)
  }

  /** Runs a validator on a copy. */
  #try<Result>(
    validate: Validator,
    value: unknown,
    next: (failure: Failure | undefined, value: unknown, holder: PartHolder) => Maybe<Result>,
  ): Maybe<Result> {
    const { part } = this.#plan
    const holder: PartHolder = { [PART_KEYS[part]]: copyPart(value) }
    const outcome = runValidator(validate, part, this.#request, holder)
    return after(outcome, (failure) => next(failure, holder[PART_KEYS[part]], holder))
  }
}
