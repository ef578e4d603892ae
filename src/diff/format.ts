import type { Entry } from '../versions/entry.js'
import type { Diff } from './diff.js'

export interface FormatOptions {
  /** Source text to show under a breaking entry. */
  undo?: (entry: Entry) => string | undefined
}

export interface TextOptions extends FormatOptions {
  style?: (tone: 'breaking' | 'safe' | 'code', text: string) => string
}

const NO_DIFFERENCES = 'No differences.\n'

interface Section {
  tone: 'breaking' | 'safe'
  title: string
  items: { message: string; code?: string }[]
}

function sectionsOf({ entries }: Diff, undo: FormatOptions['undo']): Section[] {
  const breaking = entries.filter((entry) => entry.breaking)
  const codes = breaking.map((entry) => undo?.(entry))
  const sections: Section[] = [
    {
      tone: 'breaking',
      title: 'breaking',
      // Neighbours that one instruction undoes show it once, after the last of them.
      items: breaking.map(({ message }, index) => ({
        message,
        code: codes[index] === codes[index + 1] ? undefined : codes[index],
      })),
    },
    { tone: 'safe', title: 'compatible', items: entries.filter((entry) => !entry.breaking) },
  ]
  return sections
    .filter(({ items }) => items.length > 0)
    .map((section) => ({
      ...section,
      title: `${section.items.length} ${section.title} change${section.items.length === 1 ? '' : 's'}`,
    }))
}

/** A document's names must not start a line of their own, or send commands to a terminal. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )
}

/** A diff for a terminal, breaking entries first. */
export function formatText(diff: Diff, { undo, style = (_, text) => text }: TextOptions = {}): string {
  const blocks = sectionsOf(diff, undo).map(({ tone, title, items }) => {
    const lines = items.flatMap(({ message, code }) => [
      `  ${style(tone, tone === 'breaking' ? '!' : '-')} ${printable(message)}`,
      ...(code?.split('\n').map((line) => `      ${style('code', line)}`) ?? []),
    ])
    return `${style(tone, title)}:\n${lines.join('\n')}\n`
  })
  return blocks.join('\n') || NO_DIFFERENCES
}

/** A diff for a pull request, breaking entries first. Names from the documents stay text. */
export function formatMarkdown(diff: Diff, { undo }: FormatOptions = {}): string {
  const blocks = sectionsOf(diff, undo).map(({ title, items }) => {
    const lines = items.map(({ message, code }) => `- ${escapeMarkdown(printable(message))}${code ? fenced(code) : ''}`)
    return `## ${title}\n\n${lines.join('\n')}\n`
  })
  return blocks.join('\n') || NO_DIFFERENCES
}

export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]<>&|~$]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|^[#+-]/gu, '\\$&')
    .replace(/^(\d+)([.)])/, '$1\\$2')
}

function fenced(code: string): string {
  const fence = '`'.repeat(Math.max(2, ...[...code.matchAll(/`+/g)].map(([run]) => run.length)) + 1)
  return `\n\n${[`${fence}ts`, ...code.split('\n'), fence].map((line) => `  ${line}`).join('\n')}\n`
}
