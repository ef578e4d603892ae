import { cached } from '../../cached.js'
import { hasLookUp, isLookUp } from '../../history/steps/converters.js'
import { type Direction, hasEffect, isWaived, reachable, type Step, type Written } from '../../history/steps/steps.js'
import { referenceOf } from '../../schema/inspect.js'
import { serial } from '../../schema/serial.js'
import type { Converter } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { type Move, MustWait } from '../runtime/runtime.js'
import { CallOrder, calleesIn } from '../waiting/call-order.js'
import { type AsyncMove, alwaysWaiting, neverWaiting, waitingIfNeeded } from '../waiting/moves.js'
import { WaitingCode } from '../waiting/waiting-code.js'
import { Code } from './code.js'
import type { Filter } from './filter.js'
import { replaced, writeSteps } from './step-writer.js'
import type { Filling, Tools } from './tools.js'

/** A function that is written when it is first called, so a huge schema costs only the parts that data reaches. */
interface Unit {
  run: Move
}

/** What only the history can tell. */
type Sources = Pick<Tools, 'filling' | 'respeller'>

/** Fuses steps into functions, for migrations between two stages. */
export class Compiler {
  readonly #newer: number
  readonly #older: number
  readonly #direction: Direction
  readonly #hasLookUps: boolean
  readonly #sources: Sources
  readonly #units = new Map<string, Unit>()

  constructor(from: number, to: number, changes: readonly Change[], sources: Sources) {
    this.#sources = sources
    this.#newer = Math.min(from, to)
    this.#older = Math.max(from, to)
    this.#direction = from < to ? 'down' : 'up'
    this.#hasLookUps = changes.slice(Math.floor(this.#newer), Math.ceil(this.#older)).some(declaresLookUp)
  }

  /** One function for all of `steps`, or nothing when they leave every value as it is. It fails at a look-up. */
  compile(steps: readonly Step[], filter?: Filter): Move | undefined {
    const flat = this.#flatten(steps)
    return hasEffect(flat) ? neverWaiting(this.#write(flat, filter, false)) : undefined
  }

  /** The same for a caller that can wait. The function gives a promise only if a converter does. */
  compileAsync(steps: readonly Step[], filter?: Filter): AsyncMove | undefined {
    const flat = this.#flatten(steps)
    if (!hasEffect(flat)) return undefined
    const order = new CallOrder(flat, this.#direction)
    const waiting = (): Move => this.#write(flat, filter, true)
    if (this.firstLookUp(flat)) return alwaysWaiting(waiting(), order)
    return waitingIfNeeded(this.#write(flat, filter, false), waiting, order)
  }

  /** A function for other generated code to call, as a part of its own run. */
  part(steps: readonly Step[], waits: boolean): Move {
    return this.#write(this.#flatten(steps), undefined, waits)
  }

  /** A change whose `async` converter the steps can lead to. */
  firstLookUp(steps: readonly Step[]): Change | undefined {
    if (!this.#hasLookUps) return undefined
    return calleesIn(reachable(steps)).find(({ declared }) => isLookUp(declared))?.change
  }

  #flatten(steps: readonly Step[]): Step[] {
    return steps.flatMap((step) => {
      if (step.op === 'later') return this.#flatten(step.steps())
      if (isWaived(step, { from: this.#newer, to: this.#older })) return []
      return step.op === 'fields' || hasEffect([step]) ? [step] : []
    })
  }

  #tools(code: Code): Tools {
    const applied = (flat: Step[], value: string, filter: Filter | undefined): string => {
      if (flat.every((step) => step.op === 'replace')) return replaced(flat, value, code)
      const filterKey = filter ? (referenceOf(filter.node) ?? serial(filter.node)) : ''
      const key = `${code.waits}|${flat.map(serial).join()}|${filterKey}`
      return `${code.bind(cached(this.#units, key, () => this.#unit(flat, filter, code.waits)))}.run(${value}, context)`
    }
    return {
      code,
      filling: (value, written) => cached(fillings, written, () => this.#sources.filling(value, written)),
      respeller: this.#sources.respeller,
      flatten: (steps) => this.#flatten(steps),
      apply: (steps, value, filter) => {
        const flat = this.#flatten(steps)
        if (!hasEffect(flat)) return value
        const expression = applied(flat, value, filter)
        return code.waits ? code.when([value], `${value} === undefined ? undefined : ${expression}`) : expression
      },
      call: (run, change, value) => {
        const refuse: Converter = () => {
          throw new MustWait(change)
        }
        if (!code.waits && isLookUp(run)) return `${code.bind(refuse)}()`
        return `invoke(${code.bind(run)}, ${code.bind(change)}, ${value}, context)`
      },
    }
  }

  #unit(steps: Step[], filter: Filter | undefined, waits: boolean): Unit {
    const unit: Unit = {
      run: (value, context) => {
        unit.run = this.#write(steps, filter, waits)
        return unit.run(value, context)
      },
    }
    return unit
  }

  #write(steps: readonly Step[], filter: Filter | undefined, waits: boolean): Move {
    const code = waits ? new WaitingCode() : new Code()
    writeSteps(steps, filter, this.#tools(code))
    return code.finish()
  }
}

/** Plain and waiting code must make the same calls, so they share the decision on each `fill`. */
const fillings = new WeakMap<Written, Filling>()

const lookUps = new WeakMap<Change, boolean>()

function declaresLookUp(change: Change): boolean {
  return cached(lookUps, change, () => change.instructions.some(hasLookUp))
}
