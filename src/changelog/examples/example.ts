import type { Entry } from '../../versions/entry.js'

export type Side = 'before' | 'after'

export interface Line {
  text: string
  /** Set on a line that one side alone has. */
  only?: Side
  /** Set in a body. A line of JSON has no comma yet, as each side needs its own. */
  body?: 'json' | 'text'
}

/** An excerpt of one value or message, on both sides of a change. */
export interface Example {
  /** What it is an example of. Backticks mark code. */
  label: string
  /** In blocks, such as a start line and a body. */
  blocks: Line[][]
  /** Whether an entry is about the schema or the route that it was made from. */
  isAbout(entry: Entry): boolean
}

const WORD = /[\p{L}\p{N}_$-]+/gu

export function differs(lines: readonly Line[]): boolean {
  return lines.some(({ only }) => only !== undefined)
}

/** One line if both sides agree, and else one for each side that has it. */
export function compareText(before: string | undefined, after: string | undefined): Line[] {
  if (before === after) return before === undefined ? [] : [{ text: before }]
  const sides = Object.entries({ before, after }) as [Side, string | undefined][]
  return sides.flatMap(([only, text]) => (text === undefined ? [] : { text, only }))
}

/** The finished lines of one side, or of both as in a unified diff. */
export function linesOf({ blocks }: Example, side?: Side): Line[] {
  const lines = blocks.flatMap((block, index) => (index > 0 && block[0]?.body ? [{ text: '' }, ...block] : block))
  const isOn = ({ only }: Line, wanted?: Side): boolean => !only || !wanted || only === wanted
  return lines.flatMap((line, index) => {
    if (!isOn(line, side)) return []
    const next = lines.slice(index + 1).find((other) => isOn(other, line.only ?? side))
    const hasComma =
      line.body === 'json' && next?.body === 'json' && !/[[{]$/.test(line.text) && !/^\s*[\]}]/.test(next.text)
    return hasComma ? { ...line, text: `${line.text},` } : line
  })
}

/** The words of the lines that one side alone has. */
export function wordsOf({ blocks }: Example, side: Side): Set<string> {
  return new Set(blocks.flat().flatMap(({ text, only }) => (only === side ? (text.match(WORD) ?? []) : [])))
}

/** A text cut so that the odd pieces are its words. */
export function splitWords(text: string): string[] {
  return text.split(new RegExp(`(${WORD.source})`, 'u'))
}

/** Whether a reader can see in an example all that an entry says. */
export function shows(example: Example, entry: Entry): boolean {
  const { kind, field, before, after, breaking } = entry
  const has = (side: Side, value: unknown): boolean => {
    const words = wordsOf(example, side)
    // The parents in a path may be the same on both sides.
    const names = String(value).replace(/[^\s,.]+\./g, '')
    return value !== undefined && (names.match(WORD) ?? ['']).every((word) => words.has(word))
  }
  if (!example.isAbout(entry)) return false
  // No value shows that a field is required.
  if (kind === 'field.added') return !breaking && has('after', field)
  if (kind === 'field.removed') return has('before', field)
  if (kind === 'member.added') return has('after', after)
  if (kind === 'member.removed') return has('before', before)
  // An entry about a keyword has sides too, which a value may equal by chance.
  return !entry.message.includes('`: `') && has('before', before) && has('after', after)
}

/** Both sides in one text, with a sign before each line that differs. */
export function unifiedDiff(example: Example): string {
  const lines = linesOf(example).map(({ text, only }) => `${only ? { before: '-', after: '+' }[only] : ' '} ${text}`)
  return lines.map((line) => line.replace(/[\r\n]+/g, ' ').trimEnd()).join('\n')
}
