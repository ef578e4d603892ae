import type { Finding } from '../../diff/finding.js'
import type { Draft, DraftOptions } from '../../diff/index.js'
import { readOperations } from '../../diff/operations/operations.js'
import { Source } from '../../diff/source.js'
import { ShapeReader } from '../../schema/model/shape-reader.js'

/** After this many drafts that did not work out, the next is the last resort. */
const ROUNDS = 6

/**
 * Where a draft gives up on finer instructions. A schema or an operation that comes out wrong is first written out whole.
 * A schema that still does is kept apart from the newer one, and each place that holds it is swapped. In the last resort
 * that goes for all of them: then no instruction can reach further than its own route.
 */
export class Fallback {
  readonly #rewritten = new Set<string>()
  readonly #apart = new Set<string>()
  readonly #older: Source
  /** The older name of each schema, by the id that instructions use. */
  readonly #names = new Map<string, string>()
  #rounds = 0

  constructor(older: unknown, { entries }: Draft, { schemaId = (name) => name }: DraftOptions) {
    this.#older = Source.ofDocument(older, 'older')
    const renamed = new Map(
      entries.flatMap(({ kind, before, after }) => (kind === 'schema.renamed' ? [[before, String(after)]] : [])),
    )
    for (const name of this.#older.named.keys()) this.#names.set(schemaId(renamed.get(name) ?? name), name)
  }

  options(): DraftOptions {
    // A base that stayed would take fields from an extension that did not.
    const reader = new ShapeReader(this.#older)
    const bases = [...this.#apart].flatMap((name) => [...reader.namesIn(reader.definition(name))])
    return { rewritten: new Set(this.#rewritten), apart: new Set([...this.#apart, ...bases]) }
  }

  /** Takes in what went wrong with a draft. Returns whether another is worth trying. */
  widen(draft: Draft, problems: readonly string[], differences: readonly Finding[]): boolean {
    const subjects = differences
      .filter(({ edit }) => edit?.type !== 'inexpressible')
      .map(({ place }) => place.subject)
      .filter(({ endpoint }) => !(endpoint?.older ?? endpoint?.newer)?.outgoing)
    if (problems.length + subjects.length === 0) return false
    const size = (): number => this.#rewritten.size + this.#apart.size
    const [before, rewritten] = [size(), new Set(this.#rewritten)]
    const giveUpOn = (name: string): void => void (rewritten.has(name) ? this.#apart : this.#rewritten).add(name)
    for (const problem of problems) {
      const operations = operationsIn(problem, draft)
      const schemas = this.#schemasIn(problem)
      for (const label of operations) this.#rewritten.add(label)
      // A problem starts with the instruction's subject. Any other schema in it is what got in the way.
      const [subject, others] = operations.length > 0 ? [undefined, schemas] : [schemas[0], schemas.slice(1)]
      for (const name of others) this.#apart.add(name)
      if (subject !== undefined && others.length === 0) giveUpOn(subject)
    }
    // A difference follows from a refused instruction more often than from anything else.
    for (const { schema, endpoint } of problems.length > 0 ? [] : subjects) {
      if (endpoint?.older) this.#rewritten.add(endpoint.older.label)
      else if (schema !== undefined) giveUpOn(schema)
    }
    if (size() > before && ++this.#rounds < ROUNDS) return true
    for (const name of this.#older.named.keys()) this.#apart.add(name)
    for (const { label } of readOperations(this.#older)) this.#rewritten.add(label)
    return size() > before
  }

  #schemasIn(problem: string): string[] {
    const words = problem.replace(/"(?:[^"\\]|\\.)*"/g, '').split(/[\s,]+|\.(?:\s|$)/)
    return [...new Set(words.flatMap((word) => this.#names.get(word) ?? []))]
  }
}

/** The older labels of the operations that a problem names. */
function operationsIn(problem: string, { instructions }: Draft): string[] {
  return instructions.flatMap(({ calls: [start], site, entries: [entry] }) => {
    const [method, path] = start?.name === 'endpoint' ? (start.args ?? []) : []
    if (!problem.includes(`${method} ${path} `)) return []
    return site?.subject.endpoint?.older?.label ?? (entry ? `${entry.method} ${entry.path}` : [])
  })
}
