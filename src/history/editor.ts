import type { Field } from '../schema/inspect.js'
import type { Lookup, Schema } from '../schema/schema.js'
import type { Converter } from '../versions/instruction.js'
import type { Change } from '../versions/timeline.js'
import type { Lineage } from './lineage.js'
import type { Direction, Step } from './steps.js'

/** What one instruction does to a schema: the older schema, and how data crosses in each direction. */
export interface Edit {
  node: Schema
  down: Step[]
  up: Step[]
  /**
   * No value of the node could occur before the change, so the union branch that holds it goes.
   * With `whole`, the steps are for that branch's values rather than the node's.
   */
  vanishes?: 'whole' | 'field'
}

export interface Side {
  node: Schema
  lookup: Lookup
}

/** What an instruction can ask of the history while it edits a schema. */
export interface Editor {
  readonly change: Change
  /** The `$id` of the schema, unless it is a part of a route. */
  readonly id: string | undefined
  /** The named schemas after the instructions above this one. */
  readonly lookup: Lookup
  /** The named schemas on the other side of the change. */
  readonly newerLookup: Lookup
  /** The whole schema on the side where data starts in a direction. Known once the history is complete. */
  start(direction: Direction): Side
  /** Reads a schema that the instruction holds. */
  read(schema: object): Schema
  /** A node that can be edited for this place alone: a reference becomes a copy, which still follows its original. */
  open(node: Schema): Schema
  lineage(node: Schema): Lineage
  /** Notes that the receiving side needs something that this instruction cannot give. */
  need(direction: Direction, field: string, problem: string): void
  /** Notes that a field is given a value in this direction. */
  supply(direction: Direction, field: string): void
  /** Gives the schema another name in older versions. */
  rename(name: string): void
  /** Says that a check in code did, or did not, apply before this change. */
  check(run: Converter, step: Step, existed: boolean): void
  /** Tells the changelog what the instruction found on the newer side. */
  found(field: Field): void
}

/** A fault in an instruction. Its message follows the name of the schema or route. */
export class Mistake extends Error {}

/** A changelog entry before it is placed. `breaking` can name the one direction in which it breaks clients. */
export interface Line {
  kind: string
  message: string
  breaking: boolean | Direction
  field?: string
  before?: unknown
  after?: unknown
}

/** All that the library knows about one kind of instruction on a schema. */
export interface SchemaKind<Instruction> {
  edit(instruction: Instruction, node: Schema, editor: Editor): Edit
  /** `newer` is what `edit` found, when the schema is known. */
  describe?(instruction: Instruction, subject: string, newer: Field | undefined): Line[]
  /** Edits to try once the change's other instructions have been applied. A mistake in one means that it is not needed. */
  last?(instruction: Instruction): ((node: Schema, editor: Editor) => Edit)[]
  /** The field names that it moves or alters. */
  names?(instruction: Instruction): readonly string[]
  /** Where its steps run within a change; among the declared moves unless it says otherwise. */
  readonly phase?: 'converters'
}

export function quote(value: unknown): string {
  return JSON.stringify(value)
}

/** A name or value inside a changelog line, as a Markdown code span that nothing in it can end. */
export function code(value: unknown): string {
  const text = (typeof value === 'string' ? value : String(JSON.stringify(value))).replace(/[\r\n]+/g, ' ')
  const longest = Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length))
  const [fence, space] = ['`'.repeat(longest + 1), longest > 0 ? ' ' : '']
  return `${fence}${space}${text}${space}${fence}`
}
