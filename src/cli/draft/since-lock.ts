import { type Draft, draft, type Unreleased } from '../../diff/index.js'
import { endpointOf, targetOf } from '../../history/kinds/index.js'
import type { VersionedApi } from '../../plugin/api.js'
import type { Change } from '../../versions/timeline.js'
import type { Version } from '../../versions/version.js'
import { type LoadedApp, resolveVersion, type Scope, selectScope } from '../load-app.js'
import { comparableTo, compareWithLock, type Standing } from '../lock/compare.js'
import { type Contract, contractOf } from '../lock/contract.js'
import type { LockFile } from '../lock/lock-files.js'
import { UsageError } from '../usage-error.js'
import { checkedDraft } from './checked.js'
import { draftOptions } from './options.js'
import { placeAbove, placeBefore } from './place.js'
import { problemsOf } from './sound-versions.js'
import { Trial } from './trial.js'

export interface Drafted {
  draft: Draft | undefined
  /** Where the change has to be listed. */
  place: string
  /** What else has to be done. */
  advice: string[]
  /** The app's bundle, if there is one. */
  api?: VersionedApi
}

/** The draft that restores a locked version: the one that is asked for, or else the newest that differs. */
export async function draftSinceLock(
  { scopes, mistakes }: LoadedApp,
  lock: readonly LockFile[],
  options: { scope?: string; at?: string },
): Promise<Drafted> {
  // An instruction that start-up refuses is passed over, so the versions below an unreleased one can still be read.
  const ofUnreleased = scopes
    .flatMap((scope) => unreleasedIn(scope, lock))
    .flatMap((each) => problemsOf(each, mistakes))
  const problems = mistakes?.problems.filter((problem) => !ofUnreleased.includes(problem)) ?? []
  const others = mistakes && Object.assign(new UsageError(mistakes.message), { problems })
  const standings = await compareWithLock({ scopes, mistakes: others }, lock)

  const changed = scopes.filter(({ name }) => standings.some((each) => each.scope === name && each.entries.length > 0))
  // Only a choice between bundles that both changed has to be made with --scope.
  const open = changed.length > 0 ? changed : scopes.slice(0, 1)
  const scope = selectScope(options.scope === undefined ? open : scopes, options.scope)
  const { api } = scope
  const candidates = standings.filter((each) => each.scope === scope.name && each.draft)
  const chosen =
    options.at === undefined
      ? newestChanged(candidates)
      : lockedAt(candidates, resolveVersion(api.versions, options.at))
  if (mistakes && !chosen?.draft?.entries.length) throw mistakes
  // An app that does not start has no history to try a draft on.
  const drafted = chosen?.draft?.entries.length && !mistakes ? await checkedSince(scope, chosen) : chosen?.draft
  const plain = { draft: drafted, place: placeAbove(api.timeline, chosen?.version), advice: [], api }

  const unreleased = unreleasedIn(scope, lock)
  const faulty = unreleased.find((change) => problemsOf(change, mistakes).length > 0)
  if (!chosen?.locked || !faulty) return plain
  const below = unreleased.filter(({ index }) => index >= faulty.index)
  const instructions = below.flatMap((change) => instructionsOf(api, change))
  const mending = draft(chosen.locked.contract, chosen.comparable, {
    ...draftOptions(api, chosen.version),
    unreleased: instructions,
  })
  const left = below.filter((change) => {
    const refused = instructions.filter((each) => each.isRefused && change.instructions.includes(each.instruction))
    return problemsOf(change, mistakes).length > refused.filter((each) => mending.mends.has(each.instruction)).length
  })
  const advice = left.map((change) =>
    [
      `${change.name} no longer starts. It is not locked, so edit it: delete any instruction about what head has lost, as the draft does its work.`,
      ...problemsOf(change, mistakes).map((problem) => `  - ${problem}`),
    ].join('\n'),
  )
  return mending.mends.size === 0
    ? { ...plain, advice }
    : { api, draft: mending, place: placeBefore(api.timeline, faulty), advice }
}

async function checkedSince({ name, api }: Scope, { version, comparable, locked }: Standing): Promise<Draft> {
  const [file, released] = [locked as LockFile, api.timeline.names.get(version) as Version]
  const documentOf = async (tried: VersionedApi): Promise<Contract> =>
    comparableTo(file, tried, await contractOf(tried, released, name))[0]
  const check = { trial: Trial.ofApp(api, version), version, options: draftOptions(api, version), documentOf }
  return (await checkedDraft(file.contract, comparable, { ...check, known: check.trial.problemsAbove(version) })).draft
}

/** The changes above the newest locked version. */
function unreleasedIn({ name, api: { timeline } }: Scope, lock: readonly LockFile[]): Change[] {
  const newest = timeline.released.find(({ value }) =>
    lock.some(({ header }) => (header.scope ?? '') === name && header.version === value),
  )
  return newest ? timeline.changes.slice(0, timeline.stageOf(newest.value)) : []
}

/** A change's instructions, once for each schema that they aim at. */
function instructionsOf(api: VersionedApi, change: Change): Unreleased[] {
  const { shapes, routes = [], refused } = api.migrations().history
  return change.instructions.flatMap((instruction) => {
    const target = targetOf(instruction)
    const hasRoute = !endpointOf(instruction) || routes.some((route) => route.instructions.has(instruction))
    const ids = target && 'schemas' in target ? target.schemas.map((schema) => shapes.idOf(schema)) : [undefined]
    return ids.map((id) => ({
      instruction,
      aim: id ?? (target && 'part' in target ? target : undefined),
      isRefused: !hasRoute || refused.some((each) => each.instruction === instruction && each.id === id),
    }))
  })
}

/** Older versions derive from newer ones, so restoring the newest restores the rest. */
function newestChanged(standings: readonly Standing[]): Standing | undefined {
  return standings.find(({ status }) => status === 'broken') ?? standings.find(({ status }) => status === 'compatible')
}

function lockedAt(standings: readonly Standing[], version: string): Standing {
  const standing = standings.find((each) => each.version === version)
  if (standing) return standing
  throw new UsageError(
    `Version ${version} is not locked. Use one of: ${standings.map((each) => each.version).join(', ')}.`,
  )
}
