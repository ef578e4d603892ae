import { isThenable } from '../../realm.js'
import { fieldNames, typesOf } from '../../schema/inspect.js'
import { isRecord, own } from '../../schema/schema.js'
import type { Converter, ConverterContext, Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import { Mistake, type Side } from '../edit/editor.js'
import { hiddenFields } from '../lineage.js'
import type { StepOf } from './steps.js'

/** A converter broke the rules for converters. Its message holds no data, so the client may see it. */
export class ConverterMisuse extends Error {}

/** On the context that `verify` gives: a function that makes each call to the app's code, and so sees what it does. */
export const WATCHER: unique symbol = Symbol.for('fastify-api-versions.watcher')

export interface WatchedContext extends ConverterContext {
  [WATCHER]?(convert: Converter, value: unknown, context: ConverterContext): unknown
}

const originals = new WeakMap<Converter, Converter>()

/** A function of the library's that stands in for one of the app's. */
export function wrapping(original: Converter, wrapper: Converter): Converter {
  originals.set(wrapper, declaredAs(original))
  return wrapper
}

/** The function that an instruction holds, for the one that runs. */
export function declaredAs(convert: Converter): Converter {
  return originals.get(convert) ?? convert
}

/** What TypeScript and esbuild make of an `async` function for an older target. */
const LOWERED = /^(?:function[^(]*)?(?:\([^()]*\)|[\w$]+)\s*(?:=>|\{\s*return)\s*(?:[\w$]+\.)?(?:__awaiter|__async)\(/

/** Whether a converter is declared `async`. A plain function that returns a promise shows it only by running. */
export function isLookUp(convert: unknown): boolean {
  if (typeof convert !== 'function') return false
  const declared = declaredAs(convert as Converter)
  return (
    Reflect.get(declared, Symbol.toStringTag) === 'AsyncFunction' ||
    LOWERED.test(Function.prototype.toString.call(declared))
  )
}

/** Whether any function of an instruction is declared `async`. */
export function hasLookUp(instruction: Instruction): boolean {
  return Object.values(instruction).some(isLookUp)
}

export function callConverter(convert: Converter, value: unknown, context: WatchedContext): unknown {
  const result = context[WATCHER] ? context[WATCHER](convert, value, context) : convert(value, context)
  // No data is a function. This one is what a draft's open `todo()` gives, and it throws the question.
  return typeof result === 'function' ? result() : result
}

/** The app's function as a step runs it, in sight of `verify`. */
export function watched(convert: Converter): Converter {
  if (typeof convert !== 'function') throw new Mistake('has a converter that is not a function.')
  return wrapping(convert, (value, context) => callConverter(convert, value, context))
}

/** `convert`, with `next` applied to each result and the value that it was made from. */
export function withResult(convert: Converter, next: (result: unknown, value: unknown) => unknown): Converter {
  // Apart, so that a call which does not wait makes no closure.
  const later = async (result: PromiseLike<unknown>, value: unknown): Promise<unknown> => next(await result, value)
  return wrapping(convert, (value, context) => {
    const result = convert(value, context)
    return isThenable(result) ? later(result, value) : next(result, value)
  })
}

/** `convert`, with the fields that head keeps and hides carried over to a new object that it returns. */
export function keepingHidden(convert: Converter, { node, lookup }: Side): Converter {
  const names = hiddenFields(node, lookup).map(([name]) => name)
  if (names.length === 0) return convert
  return withResult(convert, (result, value) => {
    if (result === value || !isRecord(result) || !isRecord(value)) return result
    const hidden = names.flatMap((name) => (own(value, name) === undefined ? [] : [[name, value[name]]]))
    return { ...Object.fromEntries(hidden), ...result }
  })
}

/** A validator's refusal of a request. */
export class Refusal extends Error {}

export function isObjectSchema({ node, lookup }: Side): boolean {
  return typesOf(node, lookup).every((type) => type === 'object' || type === 'null')
}

/** The step that runs `run` on each value of a schema. The values of an object schema do not include null. */
export function callOn(side: Side, run: Converter, change: Change): StepOf<'call'> {
  return { op: 'call', run, objectsOnly: isObjectSchema(side), fields: [...fieldNames(side.node, side.lookup)], change }
}
