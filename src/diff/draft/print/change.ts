import { printable } from '../../format.js'
import { type Draft, type DraftedInstruction, questionsIn } from '../drafted.js'
import { whoAnswers } from '../share.js'
import { InstructionPrinter, type SourceOptions } from './instructions.js'
import { quote, WIDTH } from './literal.js'

export interface PrintOptions extends SourceOptions {
  /** By default it is made from the entries. */
  description?: string
  /** The classes to write, if the instructions are not to be one change. */
  changes?: readonly { name: string; instructions: readonly DraftedInstruction[] }[]
}

const TAKEN = new Set(
  `VersionChange endpoint schema hidden todo process Error undefined NaN Infinity arguments eval await break case catch class const
  continue debugger default delete do else enum export extends false finally for function if implements import in
  instanceof interface let new null package private protected public return static super switch this throw true try
  typeof var void while with yield any bigint boolean never number object string symbol unknown`.split(/\s+/),
)

/** A module that exports the draft as a `VersionChange`. It compiles, and throws while a `todo` is left in it. */
export function printChange(draft: Draft, options: PrintOptions): string {
  const {
    name,
    description,
    language = 'ts',
    spelling,
    changes = [{ name, instructions: draft.instructions }],
  } = options
  if (!/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) || TAKEN.has(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot be the name of a class. Use one such as RenameLogin.`)
  }
  const printer = new InstructionPrinter(draft, options)
  printer.shareAnswers()
  const used = draft.instructions.flatMap(({ calls, isHidden }) => [calls[0]?.name, isHidden && 'hidden'])
  const imported = [...['endpoint', 'hidden', 'schema'].filter((one) => used.includes(one)), 'VersionChange']
  const classes = changes.map(({ name, instructions }) => {
    const lines = instructions.flatMap((instruction) => printInstruction(instruction, printer))
    return [
      `export class ${name} extends VersionChange {`,
      `  description =${printText(description ?? describe(instructions))}`,
      ...(instructions.length > 0 && instructions.every(({ isHidden }) => isHidden)
        ? [`  ${language === 'ts' ? 'override ' : ''}hidden = true`]
        : []),
      `  instructions = [${lines.map((line) => `\n${line}`).join('')}${lines.length > 0 ? '\n  ' : ''}]`,
      '}',
    ].join('\n')
  })
  const remainder = draft.remainder.map(({ message }) =>
    comment('REVIEW', `No instruction undoes this. ${message}`, ''),
  )
  const asks = draft.instructions.some(({ questions }) => questions.length > 0)
  const declarations = printer.declarations()
  const library = spelling && printer.speller.isUsed ? `import { ${spelling.name} } from '${spelling.from}'\n` : ''
  const blocks = [
    `${library}import { ${imported.join(', ')} } from 'fastify-api-versions/core'`,
    asks ? todoFunction(name, language) : '',
    ...declarations,
    remainder.join('\n'),
    ...classes,
    draft.routes.length > 0
      ? `// The routes that only older versions have.\n${printer.exported('routes', draft.routes)}`
      : '',
  ]
  return `${blocks.filter((block) => block !== '').join('\n\n')}\n`
}

/** A draft's questions. One that is answered by whole instructions shows them on further lines. */
export function printQuestions(draft: Draft, options: SourceOptions): string[] {
  const printer = new InstructionPrinter(draft, options)
  const questions = draft.instructions.flatMap(({ questions }) => questions)
  return [
    ...questions.map((question) => [question.text, ...printer.answers(question)].join('\n')),
    ...whoAnswers(draft.instructions),
  ]
}

function printInstruction(instruction: DraftedInstruction, printer: InstructionPrinter): string[] {
  const indent = '    '
  const { calls, notes } = instruction
  const answers = questionsIn(calls).flatMap((question) => {
    const replaced = question.span > 1 ? `the ${question.span} instructions` : 'the instruction'
    const lines = printer.answers(question)
    return lines.length > 0 ? [`TODO: Replace ${replaced} below with one of these.`, ...lines] : []
  })
  return [
    ...notes.map((note) => comment('REVIEW', note, indent)),
    // A removed endpoint has no argument to ask with. Start-up refuses it until its route is there.
    ...whoAnswers([instruction]).map((question) => comment('TODO', question, indent)),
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
  const typed = (type: string): string => (language === 'ts' ? type : '')
  return [
    '// TODO: replace each todo() below with its answer, then delete this function. Until then the app will not start.',
    '// With API_VERSIONS_DRAFT=1 it does, and a question throws when data reaches it.',
    `function todo(question${typed(': string')}, mayWait = process.env.API_VERSIONS_DRAFT === '1')${typed(': never')} {`,
    `  if (mayWait) return ${typed('(')}() => todo(question, false)${typed(') as never')}`,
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
function describe(instructions: readonly DraftedInstruction[]): string {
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
