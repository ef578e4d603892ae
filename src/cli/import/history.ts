import type { Draft } from '../../diff/index.js'
import { recordUses } from '../../diff/operations/compare-operations.js'
import { matchOperations } from '../../diff/operations/match-operations.js'
import { readOperations } from '../../diff/operations/operations.js'
import { Usage } from '../../diff/schemas/usage.js'
import { Source } from '../../diff/source.js'
import type { OpenApiDocument } from '../../openapi/document.js'
import { describedRoutes } from '../../openapi/glue/described.js'
import { operationsOf } from '../../openapi/path-item.js'
import { withUsedSchemas } from '../../openapi/references.js'
import { ShapeReader } from '../../schema/model/shape-reader.js'
import { own } from '../../schema/schema.js'
import type { Entry } from '../../versions/entry.js'
import { checkedDraft, derivedDocument, differencesBetween, keyOf } from '../draft/checked.js'
import { namesAt } from '../draft/options.js'
import { Trial } from '../draft/trial.js'
import { UsageError } from '../usage-error.js'
import type { Published } from './operands.js'
import { withSchemesOf } from './tidy.js'

export interface ImportedVersion extends Published {
  /** What leads from this version to the next older one. */
  draft?: Draft
  /** How this version's derived document differs from the published one. */
  remainder: Entry[]
}

export interface ImportedHistory {
  /** The newest document, with what it has to say for the older ones. */
  head: OpenApiDocument
  /** Newest first. */
  versions: ImportedVersion[]
  trial: Trial
}

/** Drafts each version, newest first, against the one that the drafts above it derive. */
export async function draftHistory(
  published: readonly Published[],
  onProgress: (text: string) => void,
): Promise<ImportedHistory> {
  const [newest, ...others] = published as [Published, ...Published[]]
  const head = headOf(published)
  const trial = Trial.ofDocument(
    head,
    published.map(({ version }) => version),
  )
  onProgress(`Reading ${newest.version} as head`)
  const start = trial.tryAbove(newest.version)
  let derived = { api: start.api, document: await derivedDocument(start.api, newest.version) }
  const inHead = differencesBetween(newest.document, derived.document)
  const versions: ImportedVersion[] = [{ ...newest, remainder: [...new Set(inHead.values())] }]
  const known = new Set([...start.problems, ...[...inHead.keys()].map(keyOf)])
  const operationIds = new Set(describedRoutes(head).map(({ name }) => name))
  const uses = usesByRemovedRoutes(published)

  for (const [index, older] of others.entries()) {
    const newer = versions[index] as ImportedVersion
    onProgress(`Drafting ${older.version} from ${newer.version} (${index + 1} of ${others.length})`)
    const declaresRoutes = (id: string): string => (operationIds.has(id) ? `${id}_${older.version}` : id)
    const options = {
      ...namesAt(derived.api, newer.version),
      restructures: true,
      uses: uses[index + 1],
      declaresRoutes,
    }
    const document = withWebhooksOf(older.document, derived.document)
    const checked = await checkedDraft(withUsedSchemas(older.document), document, {
      trial,
      version: older.version,
      options,
      known,
      splits: true,
    })
    if (!checked.derived)
      throw new UsageError(`Cannot derive ${older.version} from ${newer.version}: ${checked.problems.join(' ')}`)
    derived = checked.derived
    trial.add(newer.version, checked.addition)
    for (const { schema } of checked.draft.routes) operationIds.add(schema.operationId)
    for (const message of [...checked.problems, ...checked.differences.map(keyOf)]) known.add(message)
    newer.draft = checked.draft
    versions.push({ ...older, remainder: checked.draft.remainder })
  }
  return { head, versions, trial }
}

/** Head declares every version's security schemes, and says since when it has had each webhook. */
function headOf(published: readonly Published[]): OpenApiDocument {
  const documents = published.map(({ document }) => document)
  const head = structuredClone(withSchemesOf(documents, documents[0] as OpenApiDocument))
  for (const [name, item] of Object.entries(head.webhooks ?? {})) {
    const lacking = published.findIndex(({ document }) => !own(document.webhooks, name))
    if (lacking > 0)
      for (const [, operation] of operationsOf(item)) operation['x-since'] = published[lacking - 1]?.version
  }
  return head
}

/** A derived document without the webhooks that `x-since` keeps from an older version. */
function withWebhooksOf(older: OpenApiDocument, derived: OpenApiDocument): OpenApiDocument {
  const kept = Object.entries(derived.webhooks ?? {}).filter(([name]) => own(older.webhooks, name))
  return { ...derived, webhooks: Object.fromEntries(kept) }
}

/**
 * For each version, the directions in which the routes that only older ones have carry named schemas. Their handlers
 * know head alone, like any other, so their data crosses every change on the way.
 */
function usesByRemovedRoutes(published: readonly Published[]): Map<string, number>[] {
  const sources = published.map(({ document }) => Source.ofDocument(document, 'older'))
  const operations = sources.map((source) => readOperations(source))
  const uses = published.map(() => new Map<string, number>())
  for (let index = published.length - 1; index > 0; index--) {
    const [source, older = [], newer = []] = [sources[index] as Source, operations[index], operations[index - 1]]
    const kept = new Set(matchOperations(older, newer).values())
    const usage = new Usage(new ShapeReader(source))
    recordUses(
      usage,
      older.filter((operation) => !kept.has(operation)),
    )
    const above = new Map(uses[index])
    for (const name of source.named.keys()) if (usage.of(name)) above.set(name, usage.of(name) | (above.get(name) ?? 0))
    uses[index - 1] = above
  }
  return uses
}
