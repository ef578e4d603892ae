import { cached } from '../../cached.js'
import type { Entry } from '../../versions/entry.js'
import { printable } from '../format.js'
import type { Call, Draft, DraftedInstruction } from './drafted.js'
import { inline, literal, type Names, quote, WIDTH } from './literal.js'

export interface PrintOptions {
  /** The name of the class. */
  name: string
  /** By default it is made from the entries. */
  description?: string
  language?: 'ts' | 'js'
}

const TAKEN = new Set(
  `VersionChange endpoint schema todo Error undefined NaN Infinity arguments eval await break case catch class const
  continue debugger default delete do else enum export extends false finally for function if implements import in
  instanceof interface let new null package private protected public return static super switch this throw true try
  typeof var void while with yield any bigint boolean never number object string symbol unknown`.split(/\s+/),
)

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
function constantNames({ schemas }: Draft, className = ''): Map<unknown, string> {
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

const indexes = new WeakMap<Draft, { names: Names; undoing: Map<Entry, DraftedInstruction[]> }>()

/** The instructions that undo one of a draft's entries, as source text. Nothing if no instruction can. */
export function undoText(draft: Draft, entry: Entry): string | undefined {
  let index = indexes.get(draft)
  if (!index) {
    index = { names: constantNames(draft), undoing: new Map() }
    for (const instruction of draft.instructions) {
      for (const undone of instruction.entries) cached(index.undoing, undone, () => []).push(instruction)
    }
    indexes.set(draft, index)
  }
  const { names, undoing } = index
  return undoing
    .get(entry)
    ?.map(({ calls }) => printCalls(calls, names, ''))
    .join('\n')
}

/** A module that exports the draft as a `VersionChange`. It compiles, and throws while a `todo` is left in it. */
export function printChange(draft: Draft, { name, description, language = 'ts' }: PrintOptions): string {
  if (!/^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name) || TAKEN.has(name)) {
    throw new TypeError(`${JSON.stringify(name)} cannot be the name of a class. Use one such as RenameLogin.`)
  }
  const names = constantNames(draft, name)
  const builders = ['endpoint', 'schema'].filter((one) =>
    draft.instructions.some(({ calls }) => calls[0]?.name === one),
  )
  const constants = draft.schemas.map((schema) => {
    const start = `const ${names.get(schema)} = `
    return start + literal({ ...schema }, names, '', start.length)
  })
  const lines = draft.instructions.flatMap((instruction) => printInstruction(instruction, names))
  const remainder = draft.remainder.map(({ message }) =>
    comment('REVIEW', `No instruction undoes this. ${message}`, ''),
  )
  const asks = draft.instructions.some(hasTodo)
  const blocks = [
    `import { ${[...builders, 'VersionChange'].join(', ')} } from 'fastify-api-versions/core'`,
    asks ? todoFunction(name, language) : '',
    ...constants,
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

/** A removed endpoint has a question but no argument for it. Start-up refuses it until its route is there. */
function hasTodo({ calls, questions }: DraftedInstruction): boolean {
  return questions.length > 0 && !(calls.length === 2 && calls[1]?.name === 'existed')
}

function printInstruction(instruction: DraftedInstruction, names: Names): string[] {
  const indent = '    '
  const { calls, questions, notes } = instruction
  return [
    ...notes.map((note) => comment('REVIEW', note, indent)),
    ...(hasTodo(instruction) ? [] : questions.map((question) => comment('TODO', question, indent))),
    `${indent}${printCalls(calls, names, indent)},`,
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
