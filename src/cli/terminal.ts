import { styleText } from 'node:util'
import { printable } from '../diff/format.js'

export type Tone = 'red' | 'green' | 'yellow' | 'cyan' | 'bold' | 'dim'

/** Work that ends sooner shows no progress. */
const QUIET_MS = 1000
const TERMINAL_INTERVAL_MS = 100
const LOG_INTERVAL_MS = 10_000

/** Colours text, but only on a terminal that wants colour. `NO_COLOR` and `FORCE_COLOR` are honoured. */
export function paint(tone: Tone, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return styleText(tone, text, { stream })
}

/** Writes a result to standard output, ending it with one line break. */
export function print(text: string): void {
  process.stdout.write(text.endsWith('\n') ? text : `${text}\n`)
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2))
}

/** Writes a remark to standard error, where it cannot spoil a result that is piped. */
export function note(text: string): void {
  process.stderr.write(`${text}\n`)
}

/** Such as `1 version` or `1,200 records`. */
export function count(amount: number, noun: string): string {
  return `${amount.toLocaleString('en-US')} ${noun}${amount === 1 ? '' : 's'}`
}

/** Text that may hold a document's names, with its further lines indented. */
export function indented(text: string, indent: string): string {
  return text.split('\n').map(printable).join(`\n${indent}`)
}

/** A block of a report, unless it has no items. */
export function listed(title: string, items: readonly string[]): string[] {
  if (items.length === 0) return []
  return [[paint('yellow', title), ...items.map((item) => `  - ${indented(item, '    ')}`)].join('\n')]
}

export interface Progress {
  /** Cheap to call often: it draws only now and then. */
  update(text: string): void
  /** Clears the line. Call it before printing anything else. */
  done(): void
}

/**
 * Progress on standard error: one line that is redrawn on a terminal, and a line every ten seconds in a log. With
 * `hasFewSteps` a terminal shows each one, since the next may be long in coming.
 */
export function startProgress(stream: NodeJS.WriteStream = process.stderr, hasFewSteps = false): Progress {
  const redraws = stream.isTTY && process.env.TERM !== 'dumb'
  let due = performance.now() + (redraws ? QUIET_MS : LOG_INTERVAL_MS)
  let drawn = false
  return {
    update(text) {
      const now = performance.now()
      if (now < due && !(redraws && hasFewSteps)) return
      due = now + (redraws ? TERMINAL_INTERVAL_MS : LOG_INTERVAL_MS)
      drawn = redraws
      stream.write(redraws ? `\r\x1b[K${text.slice(0, (stream.columns || 80) - 1)}` : `${text}\n`)
    },
    done() {
      if (drawn) stream.write('\r\x1b[K')
      drawn = false
    },
  }
}

/** The examples at the end of a command's `--help`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  $ api-versions ${line}`).join('\n')}`
}
