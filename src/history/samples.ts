import { dereference } from '../schema/inspect.js'
import type { Schema } from '../schema/schema.js'
import { mapChildren } from '../schema/walk.js'
import type { Editor } from './edit/editor.js'
import type { Step } from './steps/steps.js'

/** Keywords that hold data, which has to be migrated along with the schema. */
const SAMPLE_KEYWORDS = ['default', 'example', 'examples', 'x-examples'] as const

export type SampleKeyword = (typeof SAMPLE_KEYWORDS)[number]

/** How a node that holds samples came to be. */
export interface Trail {
  /** The stage at which each sample was written; head unless listed. */
  since: Partial<Record<SampleKeyword, number>>
  edits: { stage: number; before: Schema; down: Step[] }[]
}

const TRAIL = Symbol('trail')

export function trailOf(node: Schema): Trail {
  return (node[TRAIL] as Trail | undefined) ?? { since: {}, edits: [] }
}

export function samplesIn(node: Schema): SampleKeyword[] {
  return SAMPLE_KEYWORDS.filter((keyword) => node[keyword] !== undefined)
}

/** Marks the samples of a schema that an instruction brings as already being in the older shape. */
export function writtenAt(stage: number, schema: Schema): Schema {
  const node = mapChildren(schema, (child) => writtenAt(stage, child))
  const since = samplesIn(node).map((keyword) => [keyword, stage])
  return since.length === 0 ? node : { ...node, [TRAIL]: { since: Object.fromEntries(since), edits: [] } }
}

/** `after`, remembering the steps that take the samples of `before` there. */
export function withTrail(before: Schema, after: Schema, down: Step[], editor: Editor): Schema {
  const samples = samplesIn(after)
  if (samples.length === 0) return after
  const source = dereference(before, editor.lookup)
  const { since, edits } = trailOf(source)
  const { index } = editor.change
  const trail: Trail = {
    since: Object.fromEntries(samples.map((key) => [key, source[key] === after[key] ? since[key] : index + 1])),
    edits: [...edits, { stage: editor.order, before, down }],
  }
  return { ...after, [TRAIL]: trail }
}
