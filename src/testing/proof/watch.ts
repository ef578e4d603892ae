import { cached } from '../../cached.js'
import type { History } from '../../history/history.js'
import { declaredAs } from '../../history/steps/converters.js'
import { isThenable } from '../../realm.js'
import { isPlain, isRecord } from '../../schema/schema.js'
import type { Converter, ConverterContext, Instruction } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Message } from '../trips/trip.js'
import type { Outcome, Sender, Way } from './sender.js'

/** Where a function of the app is declared. */
export interface Declaration {
  change: Change
  instruction: Instruction
  /** The key that holds it, such as `up` or `fill`. */
  role: string
}

/** One call of the app's code. */
export interface Call {
  /** One function can be declared in several places. */
  declarations: Declaration[]
  value: unknown
  result?: unknown
  /** The names of the fields that its argument had, at any depth. */
  names: Set<string>
  /** The fields that it read and did not find, each with the names that their object had. */
  missed: { name: string; beside: string[] }[]
}

export interface Watched extends Outcome {
  calls: Call[]
}

/** Sees what converters read and return. */
export class Watch {
  readonly #declarations = new Map<unknown, Declaration[]>()

  constructor({ timeline }: History) {
    for (const change of timeline.changes)
      for (const instruction of change.instructions)
        for (const [role, value] of Object.entries(instruction))
          if (typeof value === 'function')
            cached(this.#declarations, value, () => []).push({ change, instruction, role })
  }

  async send(sender: Sender, way: Way, message: Message): Promise<Watched> {
    const calls: Call[] = []
    const isCrossed = ({ change: { index } }: Declaration): boolean =>
      index >= Math.min(way.from, way.to) && index < Math.max(way.from, way.to)
    const watcher = (convert: Converter, value: unknown, context: ConverterContext): unknown => {
      const declarations = (this.#declarations.get(declaredAs(convert)) ?? []).filter(isCrossed)
      const call: Call = { declarations, value, names: new Set(), missed: [] }
      calls.push(call)
      const isDraft = declarations.some(({ instruction }) => instruction.kind.startsWith('endpoint.'))
      // Schemas declare few of the headers and cookies that there are.
      const watched = isDraft && isRecord(value) ? [value.body, value.query] : [value]
      const stop = noteMisses(watched, call)
      const keep = (result: unknown): unknown => {
        call.result = result
        return result
      }
      let waits = false
      try {
        const result = convert(value, context)
        waits = isThenable(result)
        return waits ? Promise.resolve(result).then(keep).finally(stop) : keep(result)
      } finally {
        if (!waits) stop()
      }
    }
    return { ...(await sender.send(way, message, watcher)), calls }
  }
}

/** A read that finds nothing goes on to the prototype. Unlike a proxy of the object itself, that can still be cloned. */
function noteMisses(values: unknown[], call: Call): () => void {
  const objects = new Set<object>()
  const parts = new Set<unknown>(values)
  for (const part of parts) {
    if (!isPlain(part)) continue
    for (const inner of Object.values(part)) if (typeof inner === 'object') parts.add(inner)
    if (Object.getPrototypeOf(part) === Object.prototype && Object.isExtensible(part)) objects.add(part)
  }
  const note = (name: string | symbol, object: object): undefined => {
    if (typeof name === 'string' && !(name in Object.prototype) && name !== 'toJSON' && name !== 'then')
      call.missed.push({ name, beside: Object.keys(object) })
  }
  const prototype = new Proxy(Object.prototype, {
    get: (target, name, receiver) => note(name, receiver) ?? Reflect.get(target, name, receiver),
  })
  for (const object of objects) {
    for (const name of Object.keys(object)) call.names.add(name)
    Object.setPrototypeOf(object, prototype)
  }
  return () => {
    for (const object of objects) Reflect.setPrototypeOf(object, Object.prototype)
  }
}
