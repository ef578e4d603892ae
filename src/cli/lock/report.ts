import { formatMarkdown, formatText, type TextOptions, undoText } from '../../diff/index.js'
import type { Entry } from '../../versions/entry.js'
import { count, paint } from '../terminal.js'
import { labelOf, type Standing, type Status } from './compare.js'

const TONES = { breaking: 'red', safe: 'green', code: 'cyan' } as const

export const terminalStyle: TextOptions['style'] = (tone, text) => paint(TONES[tone], text)

const HEADLINES: Record<Exclude<Status, 'unchanged'>, string> = {
  broken: 'breaks its locked contract',
  compatible: 'has only compatible changes',
  unlocked: 'is not locked yet',
  removed: 'is locked, but the app no longer releases it',
  retired: 'was removed after its sunset',
}

/** Each version that differs from the lock. An edit to head reaches every version, so it is spelled out only once. */
export function describeStandings(standings: readonly Standing[], format: 'text' | 'markdown'): string[] {
  const seen = new Set<string>()
  return standings.flatMap((standing) => {
    const { scope, status, entries } = standing
    if (status === 'unchanged') return []
    const keyOf = (entry: Entry): string => `${scope} ${entry.breaking} ${entry.message}`
    const fresh = entries.filter((entry) => !seen.has(keyOf(entry)))
    for (const entry of fresh) seen.add(keyOf(entry))
    const repeated = entries.length - fresh.length
    const headline = `${labelOf(standing)} ${HEADLINES[status]}`
    const again =
      repeated === 0 ? '' : `: ${count(repeated, 'change')} listed above${fresh.length > 0 ? ', and more' : ''}`
    if (fresh.length === 0) return [`${headline}${again}.`]
    const undo = (entry: Entry): string | undefined => undoOf(standing, entry)
    return format === 'markdown'
      ? [`# ${headline}${again}\n\n${formatMarkdown({ entries: fresh }, { undo })}`]
      : [`${paint('bold', `${headline}${again}.`)}\n${formatText({ entries: fresh }, { undo, style: terminalStyle })}`]
  })
}

/** The report for `--json`. */
export function standingsAsData(standings: readonly Standing[]): object[] {
  return standings.map((standing) => ({
    ...(standing.scope !== '' && { scope: standing.scope }),
    version: standing.version,
    status: standing.status,
    entries: standing.entries.map((entry) => ({ ...entry, undo: undoOf(standing, entry) })),
  }))
}

function undoOf({ draft }: Standing, entry: Entry): string | undefined {
  return draft && undoText(draft, entry)
}
