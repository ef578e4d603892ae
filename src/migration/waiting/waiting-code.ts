import { Code } from '../compile/code.js'
import { lastingCopy } from '../runtime/copy.js'
import { shareTaken } from '../runtime/hidden-fields.js'
import { runtime } from '../runtime/runtime.js'
import type { Placeholders } from './placeholders.js'
import { currentRun, type WaitingRun } from './waiting-run.js'

/** A call may start long after its value was built, so it makes its private copy then, and the code makes none. */
const waitingRuntime = {
  ...runtime,
  copy: (value: unknown): unknown => value,
  others: (...[target, source, named]: Parameters<typeof runtime.others>): void =>
    runtime.others(target, source, named, false),
  forwardTaken: shareTaken,
  handOver: lastingCopy,
  invoke: (...call: Parameters<WaitingRun['invoke']>): unknown => currentRun().invoke(...call),
  when: (values: unknown[], next: (values: readonly unknown[]) => unknown): unknown =>
    currentRun().values.when(values, next),
  whole: (value: unknown): unknown => currentRun().values.whole(value),
  wholeList: (...list: Parameters<Placeholders['wholeList']>): unknown => currentRun().values.wholeList(...list),
}

/**
 * The same function, for values that may be placeholders. What needs such a value goes in a callback, whose parameter
 * has the variable's name. Until a call has to wait, it does the same things in the same order as the plain one.
 */
export class WaitingCode extends Code {
  override readonly waits = true
  protected override readonly runtime = waitingRuntime

  override when(needs: readonly string[], expression: string): string {
    const isThere = variablesIn(needs).map((name) => `typeof ${name} !== 'symbol'`)
    return `(${isThere.join(' && ') || true} ? ${expression} : ${opening(needs)} ${expression}))`
  }

  override block(needs: readonly string[], write: () => string): string {
    const result = this.name()
    this.line(`let ${result} = ${opening(needs)} {`)
    this.line(`return ${write()}; });`)
    return result
  }

  override whole(expression: string): string {
    return `whole(${expression})`
  }
}

function variablesIn(needs: readonly string[]): string[] {
  return [...new Set(needs.join().match(/\b(?:x\d+|v|item)\b/g))]
}

function opening(needs: readonly string[]): string {
  const variables = variablesIn(needs).join(', ')
  return `when([${variables}], ([${variables}]) =>`
}
