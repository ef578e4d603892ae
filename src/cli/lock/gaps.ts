import { escapeMarkdown, printable } from '../../diff/format.js'
import type { Scope } from '../load-app.js'
import { paint } from '../terminal.js'
import type { Review } from './review.js'
import { type Unguarded, unguardedRoutes } from './unguarded.js'
import { gapText } from './values/entries.js'

/** What the lock does not guard. None of it fails a command. */
export interface Gaps {
  /** What a file in format 1 could not hold. */
  notLocked: string[]
  notRecorded: string[]
  unguarded: Unguarded[]
}

export function gapsOf(scopes: readonly Scope[], reviews: readonly Review[]): Gaps {
  return {
    notLocked: [...new Set(reviews.flatMap(({ notLocked = [] }) => notLocked))],
    notRecorded: reviews.flatMap(({ values }) =>
      (values?.items ?? []).flatMap(({ subject, locked }) =>
        values && subject && locked ? gapText(values.span, subject, locked) : [],
      ),
    ),
    unguarded: scopes.flatMap(unguardedRoutes),
  }
}

export function describeGaps({ notLocked, notRecorded, unguarded }: Gaps, format: 'text' | 'markdown'): string[] {
  const lists: [title: string, lines: string[]][] = [
    ['Not guarded', unguarded.map(({ method, path, reason }) => `${method} ${path}: ${reason}.`)],
    ['Not recorded', notRecorded],
    ['Not yet locked, until "api-versions lock" upgrades the lock from format 1', notLocked],
  ]
  return lists
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) =>
      format === 'markdown'
        ? [`# ${title}\n`, ...lines.map((line) => `- ${escapeMarkdown(printable(line))}`)].join('\n')
        : [paint('yellow', `${title}:`), ...lines.map((line) => `  - ${printable(line)}`)].join('\n'),
    )
}
