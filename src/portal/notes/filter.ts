import { cached } from '../../cached.js'
import { withBraces } from '../../changelog/braces.js'
import { overlap } from '../../history/routes/paths.js'
import type { Note, NotedVersion } from './note.js'

/** What a reader has narrowed the changelog to, under the names that the URL gives it. A note must match all of it. */
export type Filter = {
  /** A path, as a pattern or as a URL, after a method or without one. */
  endpoint?: string
  /** A group of the reference, or a named schema. */
  resource?: string
  /** Words, in any order. */
  q?: string
}

export function isFiltered(filter: Filter): boolean {
  return Object.values(filter).some((value) => value !== undefined)
}

/** The versions that have a note which matches, with those notes. */
export function narrowed(versions: readonly NotedVersion[], filter: Filter): readonly NotedVersion[] {
  if (!isFiltered(filter)) return versions
  const { endpoint, resource, q } = filter
  const labels = endpoint === undefined ? undefined : labelsFor(endpoint, versions)
  const words = [...new Set(q?.toLowerCase().split(/[\s`]+/))]
  const matches = (note: Note): boolean =>
    (!labels || note.endpoints.some((each) => each.labels.some((label) => labels.has(label)))) &&
    (!resource || [...note.groups, ...note.schemas].some((name) => isSameName(name, resource))) &&
    words.every((word) => textOf(note).includes(word))
  return versions
    .map((version) => ({ ...version, notes: version.notes.filter(matches) }))
    .filter(({ notes }) => notes.length > 0)
}

export function isSameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase()
}

/** The endpoints that a text names: by their own path if any has it, and else as the patterns of a URL. */
function labelsFor(text: string, versions: readonly NotedVersion[]): Set<string> {
  const [, method, typed] = /^(?:([a-z]+)\s+)?\/?([^?]*)/i.exec(text) as unknown as [string, string | undefined, string]
  const pathOf = (label: string): string => label.slice(label.indexOf(' ') + 1)
  const unnamed = (path: string): string => path.replace(/\{\w+\}/g, ':_')
  const path = unnamed(pathOf(withBraces(`GET /${typed}`)))
  const all = new Set(
    versions.flatMap(({ notes }) => notes.flatMap((note) => note.endpoints.flatMap(({ labels }) => labels))),
  )
  const candidates = [...all].filter((label) => method === undefined || label.startsWith(`${method.toUpperCase()} `))
  const exact = candidates.filter((label) => unnamed(pathOf(label)) === path)
  if (exact.length > 0 || path.includes(':_')) return new Set(exact)
  return new Set(candidates.filter((label) => overlap(unnamed(pathOf(label)), path)))
}

const texts = new WeakMap<Note, string>()

/** All that a reader can find in a note. The fields that an example has only as context do not count. */
function textOf(note: Note): string {
  return cached(texts, note, () => {
    const { change, endpoints, examples } = note
    return [
      ...[change.title, change.description],
      ...change.entries.map(({ message }) => message),
      ...endpoints.map(({ method, path }) => `${method} ${path}`),
      ...examples.flatMap(({ blocks }) => blocks.flat().flatMap(({ text, only }) => (only ? text : []))),
      ...[change.breaking ? 'breaking' : '', change.sideEffects ? 'side effects' : ''],
    ]
      .join('\n')
      .toLowerCase()
  })
}
