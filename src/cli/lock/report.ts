import { cached } from '../../cached.js'
import { formatMarkdown, formatText, type TextOptions, undoText } from '../../diff/index.js'
import type { Entry } from '../../versions/entry.js'
import { count, paint } from '../terminal.js'
import type { Standing, Status } from './compare.js'
import type { Review } from './review.js'
import { resultsText } from './values/entries.js'

const TONES = { breaking: 'red', safe: 'green', code: 'cyan' } as const

export const terminalStyle: TextOptions['style'] = (tone, text) => paint(TONES[tone], text)

const HEADLINES = { broken: 'breaks its locked contract', compatible: 'has only compatible changes' }

const WITHOUT_DETAILS: Record<Exclude<Status, 'unchanged'>, string> = {
  broken: 'Also broken by changes listed above',
  compatible: 'Also reached by compatible changes listed above',
  unlocked: 'Not locked yet',
  removed: 'Locked, but no longer released',
  retired: 'Removed after its sunset',
}

/**
 * A block for each version that differs from the lock. An edit to head reaches every version, so it is spelled out
 * only once, and the versions that add nothing to it share a line.
 */
export function describeStandings(standings: readonly Standing[], format: 'text' | 'markdown'): string[] {
  const markdown = format === 'markdown'
  const blocks: string[] = []
  for (const scope of new Set(standings.map((standing) => standing.scope))) {
    const seen = new Set<string>()
    const alike = new Map<string, string[]>()
    for (const standing of standings.filter((each) => each.scope === scope)) {
      const { status, entries } = standing
      if (status === 'unchanged') continue
      const keyOf = (entry: Entry): string => `${entry.breaking} ${entry.message}`
      const fresh = entries.filter((entry) => !seen.has(keyOf(entry)))
      for (const entry of fresh) seen.add(keyOf(entry))
      if (fresh.length === 0) {
        cached(alike, WITHOUT_DETAILS[status], () => []).push(standing.version)
        continue
      }
      const repeated = entries.length - fresh.length
      const again = repeated === 0 ? '' : `, with ${count(repeated, 'change')} listed above and these`
      const headline = `${standing.version}${within(scope)} ${HEADLINES[status === 'broken' ? status : 'compatible']}${again}`
      const undo = (entry: Entry): string | undefined => resultsText(entry) ?? undoOf(standing, entry)
      blocks.push(
        markdown
          ? `# ${headline}\n\n${formatMarkdown({ entries: fresh }, { undo })}`
          : `${paint('bold', `${headline}.`)}\n${formatText({ entries: fresh }, { undo, style: terminalStyle })}`,
      )
    }
    for (const [title, versions] of alike) blocks.push(`${title}: ${versions.join(', ')}${within(scope)}.`)
  }
  return blocks.map((block) => block.trimEnd())
}

function within(scope: string): string {
  return scope === '' ? '' : ` (under ${scope})`
}

/** The report for `--json`. */
export function standingsAsData(standings: readonly Review[]): object[] {
  return standings.map((standing) => ({
    ...(standing.scope !== '' && { scope: standing.scope }),
    version: standing.version,
    status: standing.status,
    upcoming: standing.upcoming,
    entries: standing.entries.map((entry) => ({ ...entry, undo: undoOf(standing, entry) })),
  }))
}

function undoOf({ draft }: Standing, entry: Entry): string | undefined {
  return draft && undoText(draft, entry)
}
