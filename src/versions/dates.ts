import { isExists } from 'date-fns/isExists'

const TIME = String.raw`(?:[T ]\d{1,2}:\d{2}(?::\d{2}(?:[.,]\d+)?)?\s?(?:Z|UTC|[+ -]\d{2}(?::?\d{2})?)?)?`
const SEPARATED = new RegExp(String.raw`^(\d{4})([-/._])(\d{1,2})\2(\d{1,2})${TIME}$`, 'i')
const COMPACT = /^(\d{4})()(\d{2})(\d{2})(?:T\d{4,6}Z?)?$/i
const YEAR_LAST = /^\d{1,2}[-/._]\d{1,2}[-/._]\d{2,4}$/
const ISO = /^(\d{4}-\d{2}-\d{2})(?:T(\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)?)(Z|[+-]\d{2}:\d{2})?)?$/

/** Reads a year-first date as `YYYY-MM-DD`, or says why the text is none. No time zone takes part. */
export function readDate(text: string): { date: string } | { problem: string } {
  const [, year, , month, day] = SEPARATED.exec(text) ?? COMPACT.exec(text) ?? []
  if (year === undefined || month === undefined || day === undefined) {
    return { problem: YEAR_LAST.test(text) ? 'is ambiguous, because the year does not come first' : 'is not a date' }
  }
  // Calendars repeat every 400 years, and `isExists` works in local time, where some past days were skipped.
  if (!isExists(2400 + (Number(year) % 400), Number(month) - 1, Number(day))) return { problem: 'is not a real date' }
  return { date: `${year}-${month.padStart(2, '0')}-${day.padStart(2, '0')}` }
}

/** A day or a month, and a suffix. After a month that starts with a letter, or `2025-01-5` would be one. */
const DATED_NAME = /^(\d{4}-\d{2})(?:(-\d{2})(?:[._+-](\w[\w.+-]*))?|[._+-]([a-z][\w.+-]*))?$/i

/** What a version's name says in the date format, as `2024-09-30`, `2024-09-30.acacia` and `2025-01` do. */
export interface DatedName {
  /** As `YYYY-MM-DD`. A month stands for its first day. */
  date: string
  isMonth: boolean
  suffix: string | undefined
}

export function readName(name: string): DatedName | undefined {
  const [, month, day, afterDay, afterMonth] = DATED_NAME.exec(name) ?? []
  const read = readDate(`${month}${day ?? '-01'}`)
  return 'date' in read ? { date: read.date, isMonth: day === undefined, suffix: afterDay ?? afterMonth } : undefined
}

/** The instant of an ISO date or timestamp, in UTC unless it names a zone; NaN when it is neither. */
export function instantOf(text: string): number {
  const [, date, time = '00:00', zone = 'Z'] = ISO.exec(text) ?? []
  return date !== undefined && 'date' in readDate(date) ? Date.parse(`${date}T${time}${zone}`) : Number.NaN
}
