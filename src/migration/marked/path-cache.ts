import { cached } from '../../cached.js'
import { isIndex } from '../../history/fields/read-path.js'
import type { History } from '../../history/history.js'
import { hiddenIn } from '../../history/lineage.js'
import { mentionsOf } from '../../history/owners.js'
import { itemsOf, matches } from '../../schema/inspect.js'
import type { Schema } from '../../schema/schema.js'
import { childrenOf, reachable } from '../../schema/walk.js'
import type { Path } from '../../versions/instruction.js'

/** Clients choose paths, so what is remembered of them is bounded. */
const MOST_PATHS = 2000

/**
 * Remembers an answer for each shape of path, so that a name costs the same across any number of versions. Indexes and
 * keys that no version declares are never renamed, and so one of each kind stands for all.
 */
export class PathCache<Answer> {
  readonly #answer: (path: Path) => Answer
  readonly #answers = new Map<string, Answer>()
  readonly #names: ReadonlySet<string>
  readonly #patterns: readonly string[]
  readonly #longestTuple: number
  readonly #standIns = new Map<string, string>()

  constructor({ shapes }: History, root: Schema, answer: (path: Path) => Answer) {
    const named = [...shapes.reach(mentionsOf(root))].flatMap((id) => shapes.of(id)?.values ?? [])
    const nodes = [
      ...reachable([root, ...named], (node) => [...childrenOf(node), ...Object.values(hiddenIn(node) ?? {})]),
    ]
    this.#answer = answer
    this.#names = new Set(nodes.flatMap((node) => Object.keys(node.properties ?? {})))
    this.#patterns = [...new Set(nodes.flatMap((node) => Object.keys(node.patternProperties ?? {})))]
    this.#longestTuple = nodes.reduce((most, node) => Math.max(most, itemsOf(node).tuple.length), 0)
  }

  /** Whether some version has a field of this name, at any depth. */
  has(name: string): boolean {
    return this.#names.has(name)
  }

  /** The answer for a path like this one, and the function that puts its own indexes and keys in a path of that. */
  get(path: Path): [Answer, (found: Path) => Path] {
    const general = path.map((segment) => (this.has(segment) ? segment : this.#standIn(segment)))
    if (this.#answers.size >= MOST_PATHS) this.#answers.clear()
    const answer = cached(this.#answers, JSON.stringify(general), () => this.#answer(general))
    const restore = (found: Path): Path => {
      const own = path.filter((segment) => !this.has(segment)).reverse()
      return found.map((segment) => (this.has(segment) ? segment : (own.pop() ?? segment)))
    }
    return [answer, restore]
  }

  #standIn(segment: string): string {
    const position = /^\d+$/.test(segment) ? Math.min(Number(segment), this.#longestTuple) : isIndex(segment)
    const kind = [position, ...this.#patterns.map((pattern) => matches(pattern, segment))].join()
    return cached(this.#standIns, kind, () => segment)
  }
}
