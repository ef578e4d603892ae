import { cached } from '../../../cached.js'
import { isRecord, mapValues } from '../../../schema/schema.js'
import type { Spelling } from '../../../schema/spelling/spelling.js'
import type { Entry } from '../../../versions/entry.js'
import { type Call, type Draft, type DraftedInstruction, Question, type Written } from '../drafted.js'
import { Code, inlineCall, literal, type Names, quote, WIDTH } from './literal.js'
import { Speller } from './schemas.js'

export interface SourceOptions {
  /** The name of the class. */
  name: string
  language?: 'ts' | 'js'
  /** The project's schema library. Without one, schemas are written as JSON Schema. */
  spelling?: Spelling
}

/** A type that is longer than this gets a name. */
const INLINE_TYPE = 48

/** Writes a draft's instructions as source text, and keeps what they need declared above them. */
export class InstructionPrinter {
  readonly speller: Speller
  readonly #draft: Draft
  readonly #isTyped: boolean
  readonly #taken: Set<string>
  readonly #names: Map<unknown, string>
  readonly #answers: string[] = []
  /** The name of each long type, by its text. */
  readonly #types = new Map<string, string>()

  constructor(draft: Draft, { name, language = 'ts', spelling }: SourceOptions) {
    this.#draft = draft
    this.#isTyped = language === 'ts'
    this.#taken = new Set([name])
    this.#names = new Map(draft.schemas.map((schema) => [schema, this.#freeName('Older', schema.$id)]))
    this.speller = new Speller(spelling?.name === name ? undefined : spelling, this.#names)
  }

  /** From now on, each answer that several instructions share is a constant. */
  shareAnswers(): void {
    for (const { question, option, values } of this.#draft.shared) {
      const name = this.#freeName('answerFor', question.cause?.name ?? '')
      for (const value of values) this.#names.set(value, name)
      const value = literal(option ? { [option]: question } : question, this.#names, '', name.length + 9)
      this.#answers.push(`const ${name} = ${value}${option && this.#isTyped ? ' as const' : ''}`)
    }
  }

  /** A value that may hold the draft's schemas, as a constant that the module exports. */
  exported(name: string, value: unknown): string {
    const start = `export const ${name} = `
    return start + literal(value, this.#names, '', start.length)
  }

  /** The schemas that only the older document has, and the types of the instructions that were written so far. */
  declarations(): string[] {
    const constants = this.#draft.schemas.map((schema) => {
      const start = `const ${this.#names.get(schema)} = `
      return start + literal(this.speller.definition(schema), this.#names, '', start.length)
    })
    return [...this.#answers, ...constants, ...[...this.#types].map(([text, name]) => `type ${name} = ${text}`)]
  }

  instruction(written: Written, indent: string): string {
    const calls = this.#typed(written, this.speller.instruction(written.calls), true)
    if (!written.isHidden) return printCalls(calls, this.#names, indent)
    const text = printCalls(calls, this.#names, `${indent}  `)
    const fits = !text.includes('\n') && indent.length + text.length + 8 < WIDTH
    return fits ? `hidden(${text})` : `hidden(\n${indent}  ${text},\n${indent})`
  }

  /** With `declares`, a long type is given a name. One in a comment must not be, or the name would go unused. */
  #typed(written: Written, calls: Call[], declares: boolean): Call[] {
    const sides = this.#isTyped ? this.#draft.sidesOf(written) : undefined
    if (!sides) return calls
    const [newer, older] = Object.entries({ Newer: sides.newer, Older: sides.older }).map(([side, text = '']) =>
      declares && text.length > INLINE_TYPE ? cached(this.#types, text, () => this.#freeName(side, sides.label)) : text,
    )
    const [first, second] = calls as [Call, Call]
    if (second.name === 'convertRequest') return [first, { ...second, name: `${second.name}<${older}, ${newer}>` }]
    if (second.name === 'convertResponse') return [first, { ...second, name: `${second.name}<${newer}, ${older}>` }]
    const types = { name: `withTypes<${older ? `${newer}, ${older}` : newer}>`, args: [] }
    return calls.toSpliced(first.name === 'schema' ? 1 : 2, 0, types)
  }

  #freeName(side: string, label: string): string {
    const words = label.split(/[^A-Za-z0-9]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    let name = side + words.join('')
    for (let count = 2; this.#taken.has(name); count++) name = side + words.join('') + count
    this.#taken.add(name)
    return name
  }

  /** The lines that show, for each answer to a question, what to write in place of its instruction. */
  answers({ answers }: Question): string[] {
    // The indentation leaves room for that of a comment.
    const margin = ' '.repeat(9)
    return answers.flatMap(({ when, steps }) => [
      `${when}:`,
      ...steps.flatMap((step) => {
        const calls = this.#typed(step, this.speller.instruction(step.calls).map(withStubs), false)
        return `${margin}${printCalls(calls, this.#names, margin)},`
          .split('\n')
          .map((line) => line.slice(margin.length - 2))
      }),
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
  const flat = (call: Call): string => inlineCall(call, names)
  const oneLine = calls.map(flat).join('.')
  if (indent.length + oneLine.length < WIDTH && !oneLine.includes('\n')) return oneLine
  const inner = `${indent}  `
  const broken = (call: Call): string => {
    const { args = [] } = call
    const name = call.name.replaceAll('\n', `\n${inner}`)
    if (args.length === 0 || inner.length + flat(call).length + 1 < WIDTH) return flat({ ...call, name })
    if (args.length === 1) return `${name}(${literal(args[0], names, inner, inner.length + name.length + 3)})`
    const deep = `${inner}  `
    return `${name}(\n${args.map((arg) => `${deep}${literal(arg, names, deep, deep.length)},\n`).join('')}${inner})`
  }
  return calls.map(broken).join(`\n${inner}.`)
}

const indexes = new WeakMap<Draft, { printer: InstructionPrinter; undoing: Map<Entry, DraftedInstruction[]> }>()

/** The instructions that undo one of a draft's entries, as source text. Nothing if no instruction can. */
export function undoText(draft: Draft, entry: Entry): string | undefined {
  const { printer, undoing } = cached(indexes, draft, () => {
    const byEntry = new Map<Entry, DraftedInstruction[]>()
    for (const instruction of draft.instructions) {
      for (const undone of instruction.entries) cached(byEntry, undone, () => []).push(instruction)
    }
    return { printer: new InstructionPrinter(draft, { name: '', language: 'js' }), undoing: byEntry }
  })
  return undoing
    .get(entry)
    ?.map((instruction) => printer.instruction(instruction, ''))
    .join('\n')
}
