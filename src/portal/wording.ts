import { withBraces } from '../changelog/braces.js'
import { acceptFor } from '../openapi/version-parameter.js'
import type { VersionSource } from '../plugin/version/sources.js'
import { instantOf, readName } from '../versions/dates.js'
import type { VersionStatus } from '../versions/version.js'

const DAY = new Intl.DateTimeFormat('en-US', { dateStyle: 'long', timeZone: 'UTC' })
const MONTH = new Intl.DateTimeFormat('en-US', { month: 'long', year: 'numeric', timeZone: 'UTC' })

/** Such as `June 1, 2025`, or for a month `June 2025`. */
export function dayOf(date: string): string {
  return readName(date)?.isMonth ? MONTH.format(instantOf(`${date}-01`)) : DAY.format(instantOf(date))
}

/** The day or the month that a version is named after, if it is. A label such as `2024-10` may well be a count. */
export function releaseDateOf(version: string, format: 'date' | 'string'): string | undefined {
  if (format === 'date' && readName(version)?.isMonth) return version.slice(0, 7)
  const date = version.slice(0, 10)
  return Number.isNaN(instantOf(date)) ? undefined : date
}

export function capitalize(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1)
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`
}

/** A class name in words: `RenameAPIKey` is "Rename API key". */
export function wordsOfName(name: string): string {
  const words = name.match(/\p{Lu}{2,}s?\d*(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}\p{M}]+\d*|\p{Lu}\d*|\d+/gu) ?? ['change']
  return capitalize(words.map((word) => (/^\p{Lu}[\p{Lu}\d]/u.test(word) ? word : word.toLowerCase())).join(' '))
}

/** Sentences that say when a version is deprecated and when it stops answering, in the right tense. */
export function retirementOf(version: { status: VersionStatus; deprecated?: string; sunset?: string }): string {
  const { status, deprecated, sunset } = version
  const past = status === 'deprecated' || status === 'retired'
  return [
    deprecated && `${past ? 'Deprecated' : 'Deprecation takes effect'} on ${dayOf(deprecated)}.`,
    sunset && `${status === 'retired' ? 'Retired' : 'Sunset'} on ${dayOf(sunset)}.`,
  ]
    .filter(Boolean)
    .join(' ')
}

/** How a request names a version in one source. */
export function spelledIn(source: VersionSource, version: string): string {
  return {
    header: `${source.name}: ${version}`,
    query: `?${new URLSearchParams({ [source.name]: version })}`,
    path: `/${version}/…`,
    accept: `Accept: ${acceptFor(source, version)}`,
  }[source.kind]
}

/** A message cut at its code spans. Nothing else in it is Markdown, since it quotes names of any kind. */
export function spansOf(message: string): { code: boolean; text: string }[] {
  return message
    .split(/(?<!`)(`+)(?!`)(.+?)(?<!`)\1(?!`)/s)
    .map((text, index) => ({
      code: index % 3 === 2,
      text: index % 3 === 2 ? withBraces(text.replace(/^ (.*) $/s, '$1')) : text,
    }))
    .filter(({ text }, index) => index % 3 !== 1 && text !== '')
}

/** A link that a browser may follow: `javascript:` and the like run code. */
export function safeLink(link: string | undefined): string | undefined {
  const base = 'https://localhost'
  if (link === undefined || !URL.canParse(link, base)) return undefined
  return /^(?:https?|mailto):$/.test(new URL(link, base).protocol) ? link : undefined
}
