import { cached } from '../../../../cached.js'
import { namesOf } from '../../../../history/kinds/index.js'
import type { Change } from '../../../../versions/timeline.js'

/** What some changes mention. These only steer the choice of inputs, so a wrong guess does no harm. */
export interface Hints {
  /** They may be the names of fields. */
  words: ReadonlySet<string>
  /** They may be thresholds. */
  numbers: readonly number[]
  /** They may be special cases, or the keys of a table. */
  texts: readonly string[]
}

const MAX_NUMBERS = 24
const MAX_TEXTS = 60
const TEXT = /(["'`])((?:(?!\1)[^\\\n{]){0,40})\1/g
const KEY = /[{,]\s*([A-Za-z_]\w*)\s*:/g
const NUMBER = /(?<![\w.$])\d[\d_]*(?:\.\d+)?(?:e\d+)?/g

const known = new WeakMap<Change, { names: string[]; source: string }>()

function mentionsIn(change: Change): { names: string[]; source: string } {
  return cached(known, change, () => ({
    names: change.instructions.flatMap(namesOf).map(String),
    source: change.instructions
      .flatMap((each) => Object.values(each).filter((value) => typeof value === 'function'))
      .join('\n'),
  }))
}

export function hintsOf(changes: readonly Change[]): Hints {
  const mentions = changes.map(mentionsIn)
  const source = mentions.map((each) => each.source).join('\n')
  const texts = [...new Set([...source.matchAll(TEXT)].map(([, , text = '']) => text))].sort()
  const keys = [...source.matchAll(KEY)].map(([, key = '']) => key).sort()
  const numbers = new Set([...source.matchAll(NUMBER)].map(([digits]) => Number(digits.replaceAll('_', ''))))
  return {
    words: new Set([...mentions.flatMap(({ names }) => names), ...texts, ...(source.match(/[\p{L}\p{N}_$]+/gu) ?? [])]),
    numbers: [...numbers].sort((a, b) => a - b).slice(-MAX_NUMBERS),
    texts: [...new Set([...texts, ...keys])].slice(0, MAX_TEXTS),
  }
}

/** The names in `headers.name` and `headers['name']`, for a part such as `headers`, unless they are only written to. */
export function namesReadFrom(part: string, code: unknown): string[] {
  const access = new RegExp(String.raw`\b${part}\??(?:\.([\w$]+)\b|\.?\[["']([^"']+)["']\])(?!\s*(?:=[^=]|\())`, 'g')
  return [...String(code).matchAll(access)].map(([, name, quoted]) => (name ?? quoted) as string)
}
