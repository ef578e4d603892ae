import type { Changelog, ChangelogChange, ChangelogVersion } from '../changelog/changelog.js'
import { code } from '../history/editor.js'
import type { Entry } from '../versions/entry.js'
import { inertMarkdown } from './markdown.js'
import { retirementOf, safeLink, showValue, spansOf, titleOf, withBraces } from './wording.js'

/** The changelog as a Markdown file, in which names and HTML from the bundle stay text. */
export function changelogMarkdown(changelog: Changelog, { title = 'Changelog' }: { title?: string } = {}): string {
  return `${[`# ${text(title)}`, ...changelog.versions.flatMap(versionBlocks)].join('\n\n')}\n`
}

function versionBlocks(version: ChangelogVersion): string[] {
  const link = safeLink(version.link)
  const upgrade = link && `[How to upgrade](${link.replace(/[\s()<>\\]/g, percentEncode)})`
  return [
    `## ${text(version.value)} (${version.status})`,
    [retirementOf(version), upgrade].filter(Boolean).join(' '),
    inertMarkdown(version.description ?? ''),
    ...version.changes.flatMap(changeBlocks),
  ].filter((block) => block !== '')
}

function changeBlocks(change: ChangelogChange): string[] {
  const marks = [change.breaking && '**Breaking**', change.sideEffects && '**Side effects**']
  const endpoints = change.endpoints.map(({ method, path }) => code(withBraces(`${method} ${path}`)))
  return [
    `### ${text(titleOf(change.name))}`,
    marks.filter(Boolean).join(' · '),
    inertMarkdown(change.description),
    change.entries.map(entryLine).join('\n'),
    endpoints.length > 0 ? `Endpoints: ${endpoints.join(', ')}` : '',
  ]
}

function entryLine({ message, breaking, before, after }: Entry): string {
  const words = spansOf(message).map((span) => (span.code ? code(span.text) : text(span.text)))
  const sides = Object.entries({ Before: before, After: after })
    .filter(([, value]) => value !== undefined)
    .map(([label, value]) => `\n  - ${label}: ${code(showValue(value))}`)
  return `- ${words.join('')}${breaking ? ' (breaking)' : ''}${sides.join('')}`
}

function text(value: string): string {
  return value
    .replace(/[\r\n]+/g, ' ')
    .replace(/[\\`*[\]~]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
}

function percentEncode(sign: string): string {
  return Buffer.from(sign).toString('hex').toUpperCase().replace(/../g, '%$&')
}
