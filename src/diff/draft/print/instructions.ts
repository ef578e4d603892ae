import { cached } from '../../../cached.js'
import { isRecord, mapValues } from '../../../schema/schema.js'
import type { Entry } from '../../../versions/entry.js'
import { type Call, type Draft, type DraftedInstruction, Question, type Step } from '../drafted.js'
import { Code, inline, literal, type Names, quote, WIDTH } from './literal.js'

type Printable = Pick<Step, 'calls' | 'site'>

/** Writes a draft's instructions as source text, and keeps what they need declared above them. */
export class InstructionPrinter {
  readonly #draft: Draft
  readonly #names: Names

  constructor(draft: Draft, className = '') {
    this.#draft = draft
    this.#names = constantNames(draft, className)
  }

  declarations(): string[] {
    return this.#draft.schemas.map((schema) => {
      const start = `const ${this.#names.get(schema)} = `
      return start + literal({ ...schema }, this.#names, '', start.length)
    })
  }

  instruction({ calls }: Printable, indent: string): string {
    return printCalls(calls, this.#names, indent)
  }

  /** The lines that show, for each answer to a question, what to write in place of its instruction. */
  answers({ answers }: Question): string[] {
    // The indentation leaves room for that of a comment.
    const margin = ' '.repeat(9)
    return answers.flatMap(({ when, steps }) => [
      `${when}:`,
      ...steps.flatMap((step) =>
        `${margin}${this.instruction({ ...step, calls: step.calls.map(withStubs) }, margin)},`
          .split('\n')
          .map((line) => line.slice(margin.length - 2)),
      ),
    ])
  }
}

/** An answer starts as it is. Its own questions become functions, which throw until they are written. */
function withStubs(call: Call): Call {
  const stub = (value: unknown): unknown =>
    value instanceof Question ? new Code(`(value) => todo(${quote(value.text)})`) : value
  const args = call.args?.map((arg) =>
    isRecord(arg) && Object.values(arg).some((value) => value instanceof Question) ? mapValues(arg, stub) : stub(arg),
  )
  return { ...call, args }
}

function printCalls(calls: Call[], names: Names, indent: string): string {
  const flat = ({ name, args }: Call): string =>
    args ? `${name}(${args.map((arg) => inline(arg, names)).join(', ')})` : name
  const oneLine = calls.map(flat).join('.')
  if (indent.length + oneLine.length < WIDTH) return oneLine
  const inner = `${indent}  `
  const broken = (call: Call): string => {
    const { name, args = [] } = call
    if (inner.length + flat(call).length + 1 < WIDTH) return flat(call)
    if (args.length === 1) return `${name}(${literal(args[0], names, inner, inner.length + name.length + 3)})`
    const deep = `${inner}  `
    return `${name}(\n${args.map((arg) => `${deep}${literal(arg, names, deep, deep.length)},\n`).join('')}${inner})`
  }
  return calls.map(broken).join(`\n${inner}.`)
}

/** A constant's name for each schema that only the older document has. */
function constantNames({ schemas }: Draft, className: string): Names {
  const taken = new Set([className])
  return new Map(
    schemas.map((schema) => {
      const words = schema.$id.split(/[^A-Za-z0-9]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1))
      let name = `Older${words.join('')}`
      for (let count = 2; taken.has(name); count++) name = `Older${words.join('')}${count}`
      taken.add(name)
      return [schema, name]
    }),
  )
}

const indexes = new WeakMap<Draft, { printer: InstructionPrinter; undoing: Map<Entry, DraftedInstruction[]> }>()

/** The instructions that undo one of a draft's entries, as source text. Nothing if no instruction can. */
export function undoText(draft: Draft, entry: Entry): string | undefined {
  const { printer, undoing } = cached(indexes, draft, () => {
    const byEntry = new Map<Entry, DraftedInstruction[]>()
    for (const instruction of draft.instructions) {
      for (const undone of instruction.entries) cached(byEntry, undone, () => []).push(instruction)
    }
    return { printer: new InstructionPrinter(draft), undoing: byEntry }
  })
  return undoing
    .get(entry)
    ?.map((instruction) => printer.instruction(instruction, ''))
    .join('\n')
}
