import { isRecord } from '../../schema/schema.js'
import type { Entry } from '../../versions/entry.js'
import type { Instruction } from '../../versions/instruction.js'
import type { Anchor, Finding, Subject } from '../finding.js'

/** One link of a builder chain, such as `.field('login')`. Without `args` it is a property, such as `.body`. */
export interface Call {
  name: string
  /** JSON values, which may hold a `Question` anywhere. */
  args?: unknown[]
}

/** Stands in an instruction for a value or a function that only a person can supply. */
export class Question {
  readonly text: string
  /** The ways to answer it, where those are whole instructions. */
  readonly answers: readonly Answer[]

  constructor(text: string, answers: readonly Answer[] = []) {
    this.text = text
    this.answers = answers
  }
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

export interface DraftedInstruction {
  /** Starts at `schema` or `endpoint`. */
  calls: Call[]
  /** The differences that it undoes. */
  entries: Entry[]
  /** What must be decided before the app will start with it. */
  questions: string[]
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
  /** The differences that no instruction can undo. */
  remainder: Entry[]
  /** The `unreleased` instructions that start once the draft is listed above them. Without any, it goes below them. */
  mends: ReadonlySet<Instruction>
  /** The differences that a draft which mends cannot undo from up there. */
  postponed: Entry[]
  questions: string[]
  notes: string[]
}

export interface DraftOptions {
  /** The `$id` of a component of the newer document, where that is not its name. */
  schemaId?: (name: string) => string
  /** The path that instructions use for a path of the documents, where the two differ. */
  routePath?: (path: string) => string
  /** What lies between head and the newer document, from the first change that start-up refuses. */
  unreleased?: readonly Unreleased[]
}

export interface Unreleased {
  instruction: Instruction
  /** The named schema that it aims at. */
  id?: string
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
}

/** An instruction while it is being drafted. */
export interface Step {
  calls: Call[]
  findings: Finding[]
  /** Where it takes values, if it may need code or a value from a person. */
  site?: Site
  /** For a decision that is not an argument. */
  question?: string
  note?: string
  summary?: string
}

export function call(name: string, ...args: unknown[]): Call {
  return { name, args }
}

/** Leaves out an options argument that has nothing in it. */
export function options(values: Record<string, unknown>): unknown[] {
  const entries = Object.entries(values).filter(([, value]) => value !== undefined)
  return entries.length > 0 ? [Object.fromEntries(entries)] : []
}
