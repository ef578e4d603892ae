import { withBraces } from '../../changelog/braces.js'
import { type Example, unifiedDiff } from '../../changelog/examples/example.js'
import { code } from '../../history/edit/editor.js'
import { asMarkdown, escapeMarkdown, inertMarkdown } from '../markdown.js'
import { retirementOf, safeLink } from '../wording.js'
import type { Note, NotedVersion, Statement } from './note.js'

/** The changelog as a Markdown file, in which names and HTML from the bundle stay text. */
export function changelogMarkdown(versions: readonly NotedVersion[], title = 'Changelog'): string {
  return `${[`# ${escapeMarkdown(title)}`, ...versions.flatMap(versionBlocks)].filter(Boolean).join('\n\n')}\n`
}

function versionBlocks(version: NotedVersion): string[] {
  const link = safeLink(version.link)
  const upgrade = link && `[How to upgrade](${link.replace(/[\s()<>\\]/g, percentEncode)})`
  return [
    `## ${escapeMarkdown(version.value)} (${version.status})`,
    [retirementOf(version), upgrade].filter(Boolean).join(' '),
    inertMarkdown(version.description ?? ''),
    ...version.notes.flatMap(noteBlocks),
  ]
}

function noteBlocks({ change, heading, text, examples, statements, endpoints }: Note): string[] {
  const marks = [change.breaking && '**Breaking**', change.sideEffects && '**Side effects**']
  const mixed = statements.some(({ breaking }) => !breaking)
  const labels = endpoints.map(({ method, path }) => code(`${method} ${path}`))
  return [
    `### ${inertMarkdown(heading)}`,
    marks.filter(Boolean).join(' · '),
    inertMarkdown(text),
    ...examples.flatMap(exampleBlocks),
    statements.map((statement) => statementLine(statement, mixed)).join('\n'),
    labels.length > 0 ? `Endpoints: ${labels.join(', ')}` : '',
  ]
}

function exampleBlocks(example: Example): string[] {
  const text = unifiedDiff(example)
  const fence = '`'.repeat(Math.max(2, ...(text.match(/`+/g) ?? []).map((run) => run.length)) + 1)
  return [`${asMarkdown(example.label)}:`, `${fence}diff\n${text}\n${fence}`]
}

function statementLine({ message, breaking, subjects, type }: Statement, mixed: boolean): string {
  const remarks = [type && escapeMarkdown(type), mixed && breaking && 'breaking'].filter(Boolean).join(', ')
  const names = subjects.map((subject) => code(withBraces(subject))).join(', ')
  return `- ${asMarkdown(message)}${remarks && ` (${remarks})`}${names && `\n  - ${names}`}`
}

function percentEncode(sign: string): string {
  return Buffer.from(sign).toString('hex').toUpperCase().replace(/../g, '%$&')
}
