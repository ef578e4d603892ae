import type { Rejection } from '../../data/files/convert-batch.js'
import type { Layout } from '../../data/files/layout.js'
import type { Tally } from '../../data/files/migrate-pieces.js'
import { count, note, paint, startProgress } from '../terminal.js'
import type { Input } from './files.js'

export interface Outcome {
  to: string
  dryRun: boolean
  out: string | undefined
  rejects: string | undefined
}

const BAR_WIDTH = 24
/** Standard error gets every rejection as it happens. The JSON summary is held in memory, so it keeps the first. */
const MOST_LISTED = 1000

/** Tells the user how one run goes. */
export class Report {
  readonly #input: Input
  readonly #unit: Layout['unit']
  readonly #progress = startProgress()
  readonly #began = performance.now()
  readonly #listed: object[] = []

  constructor(input: Input, unit: Layout['unit']) {
    this.#input = input
    this.#unit = unit
  }

  rejected({ at, code, reason }: Rejection): void {
    if (this.#listed.length < MOST_LISTED) this.#listed.push({ [this.#unit]: at, code, reason })
    this.#progress.done()
    // A reason may quote the record, whose control characters must not reach the terminal.
    const shown = reason.replace(/\s*\n\s*/g, ' ').replace(/\p{Cc}/gu, (sign) => encodeURIComponent(sign))
    note(`${paint('red', `${this.#input.name}, ${this.#unit} ${at}:`, process.stderr)} ${shown}`)
  }

  advanced({ migrated, rejected, read }: Tally): void {
    const counts = `${count(migrated + rejected, 'record')}, ${rejected.toLocaleString('en-US')} rejected`
    const { stats, bytesRead } = this.#input
    if (!stats.isFile()) {
      this.#progress.update(counts)
      return
    }
    const share = Math.min(1, bytesRead() / stats.size) * ((migrated + rejected) / read)
    const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-')
    this.#progress.update(`[${bar}] ${Math.floor(share * 100)}% ${counts}`)
  }

  stop(): void {
    this.#progress.done()
  }

  json({ migrated, rejected, versions }: Tally, { to, dryRun, out, rejects }: Outcome): string {
    const summary = {
      records: migrated + rejected,
      migrated,
      rejected,
      from: Object.fromEntries(versions),
      to,
      dryRun,
      out: out ?? null,
      rejects: rejects ?? null,
      errors: this.#listed,
    }
    return JSON.stringify(summary, null, 2)
  }

  text({ migrated, rejected, versions }: Tally, { to, dryRun, out, rejects }: Outcome): string {
    const seconds = ((performance.now() - this.#began) / 1000).toFixed(1)
    const share = `${migrated.toLocaleString('en-US')} of ${count(migrated + rejected, 'record')}`
    const lines = [`${dryRun ? 'Would migrate' : 'Migrated'} ${share} to ${to} (${seconds} s).`]
    for (const [version, amount] of versions) lines.push(`  ${amount.toLocaleString('en-US')} from ${version}`)
    if (rejected > 0) {
      lines.push(
        `${dryRun ? 'Would reject' : 'Rejected'} ${count(rejected, 'record')}${rejects ? `, kept whole in ${rejects}` : ''}.`,
      )
    }
    if (out === undefined) lines.push(dryRun ? 'This was a dry run: nothing was written.' : 'No output was written.')
    else if (out !== '-') lines.push(`Wrote ${out}.`)
    return lines.join('\n')
  }
}
