import type { EditContext } from '../../schema/edit/fields.js'
import type { Fate } from '../../schema/edit/rules.js'
import type { Field } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import type { Converter, Instruction, Path } from '../../versions/instruction.js'
import type { Change } from '../../versions/timeline.js'
import type { Comparison } from '../copies/comparison.js'
import type { Lineage } from '../lineage.js'
import type { Direction, Position, Step } from '../steps/steps.js'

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

/** Something that the receiving side of an instruction requires, and that the instruction cannot give. */
export interface Lack {
  direction: Direction
  /** A field, as `fieldKey` writes it. Absent when no other instruction could give it either. */
  field?: string
  /** Follows the name of the schema or route. */
  problem: string
  /** No converter makes up for it. */
  isFinal?: boolean
}

/** A member that an enum leaves out in one direction, or a branch that a union does. */
export interface Omitted {
  direction: Direction
  /** Those of the enum or union. */
  identities: unknown[]
  member?: unknown
  /** Marks an enum in the older versions. */
  mark?: symbol
}

/** What an edit reports besides its result. */
export interface Notes {
  /** What became of fields and members, for the rules that name them. */
  fates: Fate[]
  lacks: Lack[]
  /** The constants that it fills fields with. */
  constants: { name: string; value: unknown; schema: Schema; direction: Direction }[]
  /** The named schemas that a value has on one side of a swap alone, with the other side's fields and members. */
  swaps: { id: string; side: 'newer' | 'older'; names: ReadonlySet<unknown> }[]
  /** It puts a schema in place of another, and named schemas are involved. */
  swapsNamed?: boolean
  omissions: Omitted[]
  /** Its steps reach into, or make, a value of a named schema. */
  entersNamed?: boolean
  /** The object has the field on both sides, from different schemas. */
  stays?: boolean
  /** The direction in which a `fill` function reads the object. */
  reads?: Direction
}

/** What an instruction can ask of the history while it edits a schema. */
export interface Editor extends EditContext {
  readonly notes: Notes
  readonly position: Position
  readonly change: Change
  /** The `$id` of the schema, unless it is a part of a route. */
  readonly id: string | undefined
  /** The named schemas on the newer side of the instruction's round. `lookup` has those of its older side, so far. */
  readonly newerLookup: Lookup
  /** The whole schema on the side where data starts in a direction. Known once the history is complete. */
  start(direction: Direction): Side
  /** Whether a node is a named schema that the instruction is aimed at, and so the base of the object being edited. */
  isAim(node: Schema): boolean
  /** The marked values, by the ids of their schemas. */
  readonly marked: ReadonlyMap<string, unknown>
  /** A node that from now on follows the schema `id`, as a copy of it would. */
  asCopyOf(id: string, node: Schema): Schema
  lineage(node: Schema): Lineage
  /** Names a field of an object in a way that holds across versions. */
  fieldKey(holder: Schema, name: string): string
  /** Notes that a field is given a value in this direction. */
  supply(direction: Direction, holder: Schema, name: string): void
  isSupplied(direction: Direction, holder: Schema, name: string): boolean
  /** Whether an instruction above has required a field that it could not give. */
  isLacking(direction: Direction, holder: Schema, name: string): boolean
  /** Gives the schema another name in older versions. */
  rename(name: string): void
  /** Says that a check in code did, or did not, apply before this change. */
  check(run: Converter, step: Step, existed: boolean): void
  /** Tells the changelog what the instruction found on the newer side. */
  found(field: Field): void
}

/** A fault in an instruction. Its message follows the name of the schema or route. */
export class Mistake extends Error {}

/** The mistake of naming what a schema lacks, or saying what it says already. A marked copy may well do either. */
export class NoEffect extends Mistake {}

/** The mistake of giving a field a name that another has. It counts in a schema that extends the subject, too. */
export class Collision extends Mistake {}

/** A changelog entry before it is placed. `breaking` can name the one direction in which it breaks clients. */
export interface Line {
  kind: string
  message: string
  breaking: boolean | Direction
  field?: string
  before?: unknown
  after?: unknown
}

/** The fields that an instruction starts from, and those that the older side has in their place. */
export interface Paths {
  takes: readonly Path[]
  gives: readonly Path[]
}

/** All that the library knows about one kind of instruction on a schema. */
export interface SchemaKind<Data> {
  /** `below` gives the instructions that are still to come, in any version. */
  edit(instruction: Data, node: Schema, editor: Editor, below: () => Instruction[]): Edit
  /** What it says of a marked copy of its subject, if anything. Throws `CannotFollow` where nothing would be right. */
  follow(instruction: Data, comparison: Comparison): Data | undefined
  /** `newer` is what `edit` found, when the schema is known. */
  describe?(instruction: Data, subject: string, newer: Field | undefined): Line[]
  /**
   * Edits to try after it, in which a mistake means that they are not needed. Those that are not due, or not needed yet,
   * are tried when the change ends. `below` is for the change's later instructions for the same schema.
   */
  afterwards?(
    instruction: Data,
    below: readonly Paths[],
  ): { edit(node: Schema, editor: Editor): Edit; isDue: boolean }[]
  paths?(instruction: Data): Paths
  /** The members of an enum that it is about. */
  members?(instruction: Data): unknown[]
  /**
   * A schema that extends the subject is edited as a whole too, as a trial. That shows a `Collision`, and if `edited`,
   * gives the steps for its values.
   */
  readonly extensions?: 'checked' | 'edited'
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
