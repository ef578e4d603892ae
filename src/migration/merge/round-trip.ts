import { once } from '../../cached.js'
import type { Step } from '../../history/steps/steps.js'
import { copyPart, type Schema } from '../../schema/schema.js'
import type { ConverterContext } from '../../versions/instruction.js'
import { HEAD } from '../../versions/timeline.js'
import type { Documents } from '../documents.js'
import { after, type Maybe } from '../maybe.js'
import { type ShownItems, shownItemsFinder } from './omitted-items.js'
import { type UnseenFields, unseenFields } from './unseen-fields.js'

/** The way of a value from head to the client of a version, and back. */
export interface RoundTrip {
  /** What the handler would get if the client read the value and sent it back as it is. */
  run(value: unknown, context: ConverterContext): Maybe<unknown>
  shownItems(value: unknown, context: ConverterContext): ShownItems
  unseen: UnseenFields
}

export function roundTrip(node: Schema, version: string, documents: Documents, waits: boolean): RoundTrip {
  const { migrations } = documents
  const stage = migrations.history.timeline.stageOf(version)
  const [down, up] = [documents.way(node, HEAD, version, waits), documents.way(node, version, HEAD, waits)]
  const through = (from: number, to: number): Step[] => migrations.through(node, from, to)
  const finder = once(() => shownItemsFinder(through(0, stage), migrations.compiler(0, stage)))
  return {
    run: (value, context) => after(down(value, context), (seen) => up(seen, sending(seen, context))),
    shownItems: (value, context) => finder()(value, context),
    unseen: unseenFields(through(0, stage), through(stage, 0)),
  }
}

/** A converter that takes a value from `original.body` must not find the client's edits in the way back of what is stored. */
function sending(body: unknown, context: ConverterContext): ConverterContext {
  return context.original ? { ...context, original: { ...context.original, body: copyPart(body) } } : context
}
