import type { MarkedValue } from '../../schema/markers/marked-value.js'
import type { Schema } from '../../schema/schema.js'
import type { Change } from '../../versions/timeline.js'
import type { Editor } from '../edit/editor.js'
import type { History } from '../history.js'
import type { Round } from '../records.js'

/**
 * What the history knows about one kind of marked value. A value with a target is reached by each instruction that
 * moves data of that schema, and needs nothing here for it. `migration/marked/respeller.ts` has the other half.
 */
export interface MarkedKind {
  /** Whether a change reaches the value as a whole. It is asked when all of the change's instructions are applied. */
  isReachedBy?(change: Change, history: History): boolean
  /** The value's schema on the older side of a round, where the schema itself holds spellings, as an enum does. */
  older?(node: Schema, value: MarkedValue, round: Round, editor: Editor, history: History): Schema
  /** What is wrong with the marked schema, to follow the name of its place. */
  problems?(value: MarkedValue, history: History): string[]
}
