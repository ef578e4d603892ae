import type { Shape } from '../../schema/model/shape.js'
import { isRecord } from '../../schema/schema.js'
import { type Call, call } from '../../schema/spelling/spelling.js'
import type { Entry } from '../../versions/entry.js'
import type { Instruction, PartTarget, Path } from '../../versions/instruction.js'
import type { ComparisonOptions } from '../comparison.js'
import type { Anchor, Finding, Subject } from '../finding.js'

export { type Call, call }

/** Stands in an instruction for a value or a function that only a person can supply. */
export class Question {
  readonly text: string
  /** The ways to answer it, where those are whole instructions. */
  readonly answers: readonly Answer[]
  /** How many instructions an answer replaces, from the one that asks. */
  readonly span: number
  readonly cause: Cause | undefined

  constructor(text: string, cause?: Cause, answers: readonly Answer[] = [], span = 1) {
    this.text = text
    this.cause = cause
    this.answers = answers
    this.span = span
  }
}

/** Questions with the same `key` have one answer, and are asked once. */
export interface Cause {
  key: string
  /** The field or schema that it is about, and where this one came up. */
  name: string
  place: string
}

/** One answer for several instructions. */
export interface SharedQuestion {
  question: Question
  /** The option that the answer is written with, where another could take its place. */
  option?: string
  /** What stands for the answer in the instructions: their questions, or the options that hold them. */
  values: unknown[]
}

/** What to write in place of the instruction that asks, in one case. */
export interface Answer {
  when: string
  steps: Step[]
}

/** A question is an argument, or an option in one. */
export function questionsIn(calls: Call[]): Question[] {
  const values = calls.flatMap(({ args = [] }) =>
    args.flatMap((arg) => (isRecord(arg) ? [arg, ...Object.values(arg)] : [])),
  )
  return values.filter((value) => value instanceof Question)
}

export interface DraftedInstruction extends Written {
  /** The differences that it undoes. */
  entries: Entry[]
  /** What must be decided before the app will start with it, unless an instruction above has asked. */
  questions: Question[]
  /** The endpoint that it brings back, if the app has yet to say who answers there. */
  unserved?: string
  /** Guesses, which work as they are and should be reviewed. */
  notes: string[]
  /** The change in one sentence, where that says more than the entries do. */
  summary?: string
}

export interface Draft {
  entries: Entry[]
  instructions: DraftedInstruction[]
  /** Named schemas that only the older document has, each after those it holds. Instructions hold these very objects. */
  schemas: { $id: string }[]
  shared: SharedQuestion[]
  /** With `declaresRoutes`, a route for each endpoint that was removed. */
  routes: OlderRoute[]
  /** The differences that no instruction can undo. */
  remainder: Entry[]
  /** The `unreleased` instructions that start once the draft is listed above them. Without any, it goes below them. */
  mends: ReadonlySet<Instruction>
  /** The differences that a draft which mends cannot undo from up there. */
  postponed: Entry[]
  questions: string[]
  notes: string[]
  sidesOf(instruction: Written): Sides | undefined
}

export interface OlderRoute {
  method: string
  url: string
  schema: { operationId: string; [key: string]: unknown }
}

/** The types that an instruction states, as source text, so that its answers are checked against them and not head. */
export interface Sides {
  /** What the types are of. */
  label: string
  newer: string
  older?: string
}

export interface DraftOptions extends Omit<ComparisonOptions, 'guessesRenames'> {
  /** The ids that the app has given to schemas, whether or not the newer document shows them. */
  takenIds?: Iterable<string>
  /** Has the draft declare the routes of removed endpoints. It gets an id that each would like, and gives a free one. */
  declaresRoutes?: (operationId: string) => string
  /** The `$id` of a component of the newer document, where that is not its name. */
  schemaId?: (name: string) => string
  /** The path that instructions use for a path of the documents, where the two differ. */
  routePath?: (path: string) => string
  /** What lies between head and the newer document, from the first change that start-up refuses. */
  unreleased?: readonly Unreleased[]
  /** Where `derivedFrom` marks a copy. Unset if there is no app that could have any. */
  copies?: readonly MarkedCopy[]
}

/** The `$id` of a named schema, or a part of a route. */
export type Aim = string | PartTarget

export interface MarkedCopy {
  aim: Aim
  path: Path
  /** The ids of the named schemas that it follows, the nearest first. */
  sources: readonly string[]
}

export interface Unreleased {
  instruction: Instruction
  /** Unset for an instruction on a whole endpoint. */
  aim?: Aim
  /** Whether it names something that head no longer has, and so was passed over. */
  isRefused: boolean
}

/** A field, or a whole schema or part of a route, with the differences that instructions on it will undo. */
export interface Site {
  subject: Subject
  anchor: Anchor
  findings: Finding[]
  /** Whether its older schema is written out whole, since some difference inside has no instruction of its own. */
  replaced: boolean
  /** Named schemas that only one side holds here, and whose own instructions reach the value before this site's do. */
  overtaken: { up?: string; down?: string }
  /**
   * The turns of its instructions, if not 0. It leaves the newer side's named schemas before they change, and takes up
   * the older side's, which `olderNames` lists, afterwards.
   */
  turns: { leaves?: number; joins?: number; olderNames?: ReadonlySet<string> }
  /** The same field in marked copies, where it changed alike. */
  copies?: Copy[]
}

export interface Copy {
  site: Site
  /** The same for every field of the one object. */
  key: string
  /** Whether it gets back a field that its source does. If not, it needs an instruction of its own. */
  regains: 'yes' | 'if named' | 'no'
}

/** What it takes to write an instruction down. */
export interface Written {
  /** Starts at `schema` or `endpoint`. The arguments are JSON values, which may hold a `Question`. */
  calls: Call[]
  /** Whether it changes nothing that a client could notice, and so stays out of the changelog. */
  isHidden?: boolean
  /** Instructions come in the order of their turns. Beside a converter, each turn needs a change of its own. */
  turn?: number
  /** Where it takes values, if it may need code or a value from a person. */
  site?: Site
  /** For a converter that keeps a field which went: the fields that came into the same object. */
  heirs?: { name: string; shape: Shape }[]
}

/** An instruction while it is being drafted. */
export interface Step extends Written {
  findings: Finding[]
  /** The endpoint that it brings back, if the app has yet to say who answers there. */
  unserved?: string
  route?: OlderRoute
  notes?: string[]
  summary?: string
}

/** Leaves out an options argument that has nothing in it. */
export function options(values: Record<string, unknown>): unknown[] {
  const entries = Object.entries(values).filter(([, value]) => value !== undefined)
  return entries.length > 0 ? [Object.fromEntries(entries)] : []
}
