import { printable } from '../../format.js'
import { type Draft, type DraftedInstruction, questionsIn } from '../drafted.js'
import { InstructionPrinter, type SourceOptions } from './instructions.js'
import { quote, WIDTH } from './literal.js'

export interface PrintOptions extends SourceOptions {
  /** By default it is made from the entries. */
  description?: string
}

const TAKEN = new Set(
  `VersionChange endpoint schema todo Error undefined NaN Infinity arguments eval await break case catch class const
  continue debugger default delete do else enum export extends false finally for function if implements import in
  instanceof interface let new null package private protected public return static super switch this throw true try
  typeof var void while with yield any bigint boolean never number object string symbol unknown`.split(/\s+/),
)

/** A module that exports the draft as a `VersionChange`. It compiles, and throws while a `todo` is left in it. */
export function printChange(draft: Draft, options: PrintOptions): string {
  const { name, description, language = 'ts', spelling } = options
  if (!/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) || TAKEN.has(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot be the name of a class. Use one such as RenameLogin.`)
  }
  const printer = new InstructionPrinter(draft, options)
  const builders = ['endpoint', 'schema'].filter((one) =>
    draft.instructions.some(({ calls }) => calls[0]?.name === one),
  )
  const lines = draft.instructions.flatMap((instruction) => printInstruction(instruction, printer))
  const remainder = draft.remainder.map(({ message }) =>
    comment('REVIEW', `No instruction undoes this. ${message}`, ''),
  )
  const asks = draft.instructions.some(hasTodo)
  const declarations = printer.declarations()
  const library = spelling && printer.speller.isUsed ? `import { ${spelling.name} } from '${spelling.from}'\n` : ''
  const blocks = [
    `${library}import { ${[...builders, 'VersionChange'].join(', ')} } from 'fastify-api-versions/core'`,
    asks ? todoFunction(name, language) : '',
    ...declarations,
    remainder.join('\n'),
    [
      `export class ${name} extends VersionChange {`,
      `  description =${printText(description ?? describe(draft))}`,
      `  instructions = [${lines.map((line) => `\n${line}`).join('')}${lines.length > 0 ? '\n  ' : ''}]`,
      '}',
    ].join('\n'),
  ]
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`
}

/** A draft's questions. One that is answered by whole instructions shows them on further lines. */
export function printQuestions(draft: Draft, options: PrintOptions): string[] {
  const printer = new InstructionPrinter(draft, options)
  return draft.instructions.flatMap((instruction) =>
    hasTodo(instruction)
      ? questionsIn(instruction.calls).map((question) => [question.text, ...printer.answers(question)].join('\n'))
      : instruction.questions,
  )
}

/** A removed endpoint has a question but no argument for it. Start-up refuses it until its route is there. */
function hasTodo({ calls, questions }: DraftedInstruction): boolean {
  return questions.length > 0 && !(calls.length === 2 && calls[1]?.name === 'existed')
}

function printInstruction(instruction: DraftedInstruction, printer: InstructionPrinter): string[] {
  const indent = '    '
  const { calls, questions, notes } = instruction
  const answers = questionsIn(calls).flatMap((question) => {
    const replaced = question.span > 1 ? `the ${question.span} instructions` : 'the instruction'
    const lines = printer.answers(question)
    return lines.length > 0 ? [`TODO: Replace ${replaced} below with one of these.`, ...lines] : []
  })
  return [
    ...notes.map((note) => comment('REVIEW', note, indent)),
    ...(hasTodo(instruction) ? [] : questions.map((question) => comment('TODO', question, indent))),
    ...answers.map((line) => `${indent}// ${printable(line)}`),
    `${indent}${printer.instruction(instruction, indent)},`,
  ]
}

function comment(tag: string, text: string, indent: string): string {
  const lines = [`${indent}// ${tag}:`]
  for (const word of printable(text).split(' ')) {
    if (`${lines.at(-1)} ${word}`.length > WIDTH) lines.push(`${indent}//   ${word}`)
    else lines.push(`${lines.pop()} ${word}`)
  }
  return lines.join('\n')
}

function todoFunction(name: string, language: 'ts' | 'js'): string {
  return [
    '// TODO: replace each todo() below with its answer, then delete this function. Until then the app will not start.',
    language === 'ts' ? 'function todo(question: string): never {' : 'function todo(question) {',
    `  throw new Error(${quote(`${name} is not finished. `)} + question)`,
    '}',
  ].join('\n')
}

/** A long description is written as a sum of lines. */
function printText(text: string): string {
  if (`  description = ${quote(text)}`.length <= WIDTH) return ` ${quote(text)}`
  const lines = text.match(/.{1,100}(?: |$)|.+?(?: |$)/gs) ?? []
  return lines.map((line) => `\n    ${quote(line)}`).join(' +')
}

/** A first description, good enough for a changelog until someone writes a better one. */
function describe({ instructions }: Draft): string {
  const sentences = instructions.flatMap(({ summary, entries }) =>
    summary ? [{ message: summary, breaking: true }] : entries,
  )
  const breaking = sentences.filter((sentence) => sentence.breaking)
  const messages = [...new Set((breaking.length > 0 ? breaking : sentences).map(({ message }) => message))]
  // The changelog reads it as Markdown, and lists each instruction below it.
  const shown = messages.slice(0, 3).map((message) => message.replace(/"([^"`\\]*)"/g, '`$1`'))
  const more = messages.length > 3 ? ['The other changes are listed below.'] : []
  return [...shown, ...more].join(' ') || 'Nothing changed in the schemas.'
}
