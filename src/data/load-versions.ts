import { readdir, stat } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import { reportProblems } from '../errors.js'
import { isRecord } from '../schema/schema.js'
import { VersionChange, type VersionChangeClass } from '../versions/change.js'
import { readName } from '../versions/dates.js'
import { HEAD, type TimelineOptions } from '../versions/timeline.js'
import { Version } from '../versions/version.js'
import { messageOf } from './errors.js'
import { importModule, toPath } from './import-module.js'

export interface LoadVersionsOptions {
  /**
   * Versions that have options of their own, or no folder, such as the oldest. With `format: 'string'` this lists
   * every version, newest first, since labels have no order. Nor have two names with one date. Changes listed here come before those of the folder.
   */
  versions?: readonly Version[]
  format?: 'date' | 'string'
  /** Loads a file in place of Node's own `import`. Under a test runner, pass `(url) => import(url)`. */
  import?: (url: string) => Promise<unknown>
}

const SOURCE = /\.[cm]?[jt]s$/
const NOT_A_CHANGE = /\.(d|test|spec)\.[cm]?[jt]s$|^index\./
const byName = new Intl.Collator('en', { numeric: true }).compare

/**
 * Reads a bundle's history from a folder that holds a folder for each version, and one named `head`. Each file in
 * those exports changes, which are listed in the order of the file names.
 *
 * @example
 * const history = await loadVersions(new URL('changes', import.meta.url), { versions: [new Version('2024-01-01')] })
 * export const versions = new VersionBundle({ ...history, schemas: [User] })
 */
export async function loadVersions(
  folder: string | URL,
  { versions: listed = [], format = 'date', import: load }: LoadVersionsOptions = {},
): Promise<Required<TimelineOptions>> {
  const root = resolve(toPath(folder))
  const problems: string[] = []
  const changes = new Map<string, VersionChangeClass[]>()

  async function changesOf(file: string): Promise<VersionChangeClass[]> {
    try {
      const found = exportedChanges(await (load ? load(pathToFileURL(file).href) : importModule(file)))
      if (found.length === 1) return found
      // A module lists its exports by name, so the order in which they were written is lost.
      const fix =
        found.length === 0 ? 'Export one, or begin its name with "_".' : 'Give each a file, which fixes their order.'
      problems.push(`${file} exports ${found.length || 'no'} changes. ${fix}`)
    } catch (error) {
      problems.push(`${file} cannot be loaded: ${messageOf(error)}`)
    }
    return []
  }

  const top = await list(root, problems)
  for (const name of top.sources) {
    problems.push(
      `${join(root, name)} belongs to no version. Move it into a version's folder, or begin its name with "_".`,
    )
  }
  for (const version of top.folders) {
    const { sources, folders } = await list(join(root, version), problems)
    const found: VersionChangeClass[] = []
    for (const name of sources) found.push(...(await changesOf(join(root, version, name))))
    for (const name of folders) {
      problems.push(`${join(root, version, name)} is not searched. Move its changes up, or begin its name with "_".`)
    }
    changes.set(version, found)
  }

  const unlisted = top.folders.filter((name) => name !== HEAD && !listed.some(({ value }) => value === name))
  const dateOf = (name: string): string => readName(name)?.date ?? name
  const names = [...listed.map(String), ...unlisted]
  const lacksPlace = (name: string): boolean =>
    format === 'string' || names.some((other) => other !== name && dateOf(other) === dateOf(name))
  for (const name of unlisted.filter(lacksPlace)) {
    problems.push(`${join(root, name)} has no place in the order. List it in "versions".`)
  }
  reportProblems(problems)

  const versions = [...listed, ...unlisted.map((name) => new Version(name))].map(
    (version) =>
      new Version(version.value, { ...version, changes: [...version.changes, ...(changes.get(version.value) ?? [])] }),
  )
  if (format === 'date') versions.sort((a, b) => byName(dateOf(b.value), dateOf(a.value)))
  return { versions, head: changes.get(HEAD) ?? [], format }
}

async function list(folder: string, problems: string[]): Promise<{ folders: string[]; sources: string[] }> {
  const folders: string[] = []
  const sources: string[] = []
  try {
    for (const name of (await readdir(folder)).sort(byName)) {
      if (/^[._]/.test(name)) continue
      if ((await stat(join(folder, name))).isDirectory()) folders.push(name)
      else if (SOURCE.test(name) && !NOT_A_CHANGE.test(name)) sources.push(name)
    }
  } catch (error) {
    problems.push(`${folder} cannot be read: ${messageOf(error)}`)
  }
  // A build that writes beside its sources leaves each change there twice.
  const isCompiled = (name: string): boolean => /ts$/.test(name) && sources.includes(name.replace(/ts$/, 'js'))
  return { folders, sources: sources.filter((name) => !isCompiled(name)) }
}

function exportedChanges(exports: unknown): VersionChangeClass[] {
  // Node shows a CommonJS module's exports as its default export.
  const values = Object.values(exports as object).flatMap((value) => (isRecord(value) ? Object.values(value) : [value]))
  return [...new Set(values)].filter(
    (value): value is VersionChangeClass => typeof value === 'function' && value.prototype instanceof VersionChange,
  )
}
