import { join } from 'node:path'
import { printable } from '../../diff/format.js'
import type { Entry } from '../../versions/entry.js'
import { count, listed } from '../terminal.js'
import type { ChangeFile, Project } from './project.js'

export interface ImportReport {
  out: string
  files: string[]
  /** Newest first. */
  versions: {
    version: string
    document: string
    /** The file of its changes, which lead to the next older version. The next four are about those. */
    file: string | null
    instructions: number
    questions: string[]
    notes: string[]
    /** The operationId of each route that it removed. */
    removed: string[]
    /** How its derived document differs from the published one. */
    remainder: Entry[]
  }[]
  warnings: string[]
  /** What stops the app from starting, besides open questions. */
  problems: string[]
  next: string[]
}

const SHOWN = 20

export function reportOf(
  project: Project,
  changes: readonly ChangeFile[],
  files: string[],
  problems: string[],
): ImportReport {
  const { directory, extension, hasManifest, needs } = project
  const versions = project.versions.map(({ version, file: document, draft, remainder }) => {
    const { file } = changes.find((each) => each.version === version) ?? {}
    const { instructions = [], questions = [], notes = [], routes = [] } = draft ?? {}
    const removed = routes.map(({ schema }) => schema.operationId)
    return {
      version,
      document,
      file: file ? join(directory, file) : null,
      instructions: instructions.length,
      questions,
      notes,
      removed,
      remainder,
    }
  })
  const next = [
    hasManifest
      ? `Install fastify-openapi-glue, and add "api-versions": { "app": "app${extension}" } to package.json.`
      : `Work in ${directory}, which needs the packages in its package.json.`,
    versions.some(({ questions }) => questions.length > 0) &&
      'Answer each todo() in changes/. Until then the app starts only with API_VERSIONS_DRAFT=1.',
    versions.some(({ notes }) => notes.length > 0) && 'Check each guess in changes/ that is marked REVIEW.',
    needs.otherTypes.length > 0 &&
      `Add a parser for ${needs.otherTypes.join(', ')} to app${extension}. Fastify answers 415 without one.`,
    `Write the handlers in handlers${extension}. A route without one answers 501.`,
    'Then run "api-versions verify --strict" and "api-versions lock".',
  ]
  return {
    out: directory,
    files: files.map((file) => join(directory, file)),
    versions,
    warnings: project.versions.flatMap(({ file, warnings }) => warnings.map((warning) => `${file}: ${warning}`)),
    problems,
    next: next.filter((step) => step !== false),
  }
}

export function printReport({ out, files, versions, warnings, problems, next }: ImportReport): string {
  const width = Math.max(...versions.map(({ version }) => version.length))
  const rows = versions.map(({ version, file, instructions, questions, removed }, index) => {
    const counts = [count(instructions, 'instruction'), count(questions.length, 'question')]
    if (removed.length > 0) counts.push(count(removed.length, 'removed endpoint'))
    const what = file
      ? `${counts.join(', ')} in ${printable(file)}`
      : index === versions.length - 1
        ? 'the oldest'
        : 'no changes'
    return `  ${version.padEnd(width)}  ${what}`
  })
  const some = (items: string[]): string[] =>
    items.length > SHOWN ? [...items.slice(0, SHOWN), `${items.length - SHOWN} more, which --json lists.`] : items
  const remainder = versions.flatMap(({ version, remainder }) =>
    remainder.map(({ message }) => `${version}: ${message}`),
  )
  return [
    [`Wrote ${count(files.length, 'file')} to ${printable(out)}.`, ...rows].join('\n'),
    ...listed('The documents are untidy here:', some(warnings)),
    ...listed('The app does not start:', some(problems)),
    ...(remainder.length === 0 ? ["Each version's derived document has no difference from the published one."] : []),
    ...listed('The derived documents differ from the published ones here:', some(remainder)),
    next.map(printable).join('\n'),
  ].join('\n\n')
}
