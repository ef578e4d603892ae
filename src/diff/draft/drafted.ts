import type { Entry } from '../../versions/entry.js'
import type { Finding } from '../finding.js'

/** One link of a builder chain, such as `.field('login')`. Without `args` it is a property, such as `.body`. */
export interface Call {
  name: string
  /** JSON values, which may hold a `Question` anywhere. */
  args?: unknown[]
}

/** Stands in an instruction for a value or a function that only a person can supply. */
export class Question {
  readonly text: string

  constructor(text: string) {
    this.text = text
  }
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
  questions: string[]
  notes: string[]
}

export interface DraftOptions {
  /** The `$id` of a component of the newer document, where that is not its name. */
  schemaId?: (name: string) => string
  /** The path that instructions use for a path of the documents, where the two differ. */
  routePath?: (path: string) => string
}

/** An instruction while it is being drafted. */
export interface Step {
  calls: Call[]
  findings: Finding[]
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
