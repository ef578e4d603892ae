import { type VersionChangeClass, VersionChangeWithSideEffects } from './change.js'
import { type DatedName, readName } from './dates.js'
import type { Instruction } from './instruction.js'
import { retirementProblems } from './retirement.js'
import type { Version } from './version.js'

export interface TimelineOptions {
  /** Newest first. */
  versions: readonly Version[]
  /** Changes between the shape that handlers use and the newest version. */
  head?: readonly VersionChangeClass[]
  /** With `'string'`, versions are any labels, ordered by the list. */
  format?: 'date' | 'string'
}

/** A change at its place in a bundle. */
export interface Change {
  /** It leads from stage `index` down to stage `index + 1`. */
  index: number
  name: string
  /** The version that lists it, or `head`. */
  version: string
  /** Such as `RenameLogin (2025-06-01)`. */
  label: string
  title: string | undefined
  description: string
  hidden: boolean
  sideEffects: boolean
  instructions: readonly Instruction[]
}

export const HEAD = 'head'
export const LATEST = 'latest'
export const MAX_VERSION_LENGTH = 256

const RESERVED: readonly string[] = [HEAD, LATEST, 'oldest', 'all']
/** A version travels in headers, lists and file names. */
const LABEL = /^\w[\w.+-]*$/

/**
 * A bundle's versions and changes in order. A *stage* counts the changes between head and some shape:
 * head is stage 0, and a version's stage is the number of changes listed above it.
 */
export class Timeline {
  readonly versions: readonly Version[]
  readonly format: 'date' | 'string'
  /** From head to the oldest version. */
  readonly changes: Change[] = []
  readonly problems: string[] = []
  /** Versions by value and by alias. */
  readonly names = new Map<string, Version>()
  /** What each version's value says. It is empty unless the format is `'date'`. */
  readonly dates = new Map<Version, DatedName>()
  /** Newest first, without previews. */
  readonly released: readonly Version[]
  readonly #stages = new Map<string, number>([[HEAD, 0]])
  readonly #places = new Map<VersionChangeClass, Change>()

  constructor({ versions, head = [], format = 'date' }: TimelineOptions) {
    this.versions = [...versions]
    this.format = format
    this.released = versions.filter((version) => !version.preview)
    this.#addChanges(head, HEAD)
    for (const [index, version] of versions.entries()) {
      this.#stages.set(version.value, this.changes.length)
      this.#addVersion(version, versions[index - 1])
      if (index < versions.length - 1) this.#addChanges(version.changes, version.value)
      else if (version.changes.length > 0) {
        this.problems.push(
          `Version ${version.value} is the oldest, so its changes affect nobody. List them under the version that introduced them, above an older one.`,
        )
      }
    }
    const [latest] = this.released
    if (latest) this.names.set(LATEST, latest)
    else this.problems.push('The bundle has no released version. List at least one that is not a preview.')
  }

  /** The newest released version. */
  get latest(): Version {
    return this.released[0] as Version
  }

  /** The stage of `head` or of a version's exact value. */
  stageOf(version: string): number {
    return this.#stages.get(version) as number
  }

  /** The newest version, or `head`, that lies at or beyond a stage. */
  versionAt(stage: number): string {
    return this.versions.find((version) => this.stageOf(version.value) >= stage)?.value ?? HEAD
  }

  lists(change: VersionChangeClass): boolean {
    return this.#places.has(change)
  }

  /** Whether the clients of a version live after a change. */
  includes(version: string, change: VersionChangeClass): boolean {
    return this.stageOf(version) <= (this.#places.get(change)?.index ?? Number.POSITIVE_INFINITY)
  }

  #addVersion(version: Version, newer: Version | undefined): void {
    const { value } = version
    const subject = `Version ${value}`
    if (this.format === 'date') {
      const name = readName(String(value))
      if (name) this.dates.set(version, name)
      else {
        const forms = 'YYYY-MM-DD or YYYY-MM, with a suffix such as .acacia if you like'
        this.problems.push(`${subject} is not a real date. Write it as ${forms}, or set format: 'string'.`)
      }
      if (name && newer && (this.dates.get(newer) ?? name).date < name.date) {
        this.problems.push(`${subject} is listed after the older ${newer.value}. List versions newest first.`)
      }
    }
    for (const name of [value, ...version.aliases]) {
      const quoted = JSON.stringify(name)
      if (this.names.has(name)) this.problems.push(`${subject}: ${quoted} is repeated. Give each name to one version.`)
      else if (RESERVED.includes(name)) this.problems.push(`${subject}: ${quoted} is reserved. Choose another name.`)
      else if (!LABEL.test(name) || name.length > MAX_VERSION_LENGTH) {
        this.problems.push(`${subject}: ${quoted} is no valid name. Use letters, digits and the signs . _ + -`)
      } else this.names.set(name, version)
    }
    this.problems.push(...retirementProblems(subject, version))
  }

  #addChanges(classes: readonly VersionChangeClass[], version: string): void {
    for (const Class of classes) {
      if (typeof Class !== 'function') {
        this.problems.push(`Version ${version}: a change is not a class. List the class itself, without "new".`)
        continue
      }
      const declared = new Class()
      const label = `${Class.name} (${version})`
      const change: Change = {
        index: this.changes.length,
        name: Class.name,
        version,
        label,
        title: (typeof declared.title === 'string' && declared.title.trim()) || undefined,
        description: declared.description,
        hidden: declared.hidden === true,
        sideEffects: declared instanceof VersionChangeWithSideEffects,
        instructions: (declared.instructions ?? []).filter((each, index) => this.#isInstruction(each, index, label)),
      }
      if (typeof change.description !== 'string' || change.description.trim() === '') {
        this.problems.push(`${label} has no description. Say what changed, for the changelog.`)
      }
      const earlier = this.#places.get(Class)
      if (earlier) this.problems.push(`${label} is also listed under ${earlier.version}. List each change once.`)
      else {
        this.#places.set(Class, change)
        this.changes.push(change)
      }
    }
  }

  #isInstruction(value: Instruction | undefined, index: number, label: string): boolean {
    if (typeof value?.kind === 'string') return true
    this.problems.push(`${label}: instruction ${index + 1} is unfinished. End it with a call such as .didntExist().`)
    return false
  }
}
