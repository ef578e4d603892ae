import { hides } from '../../schema/hidden-branch.js'
import { branchesOf, isContainer, referenceOf, referTo } from '../../schema/inspect.js'
import { IDENTITY, type Lookup, type Schema } from '../../schema/schema.js'
import { childrenOf, nodesOf, reachable } from '../../schema/walk.js'
import type { History } from '../history.js'
import { hasConverter } from '../kinds/index.js'
import { keysOf } from '../routes/route.js'
import { identityOf } from '../steps/steps.js'

/**
 * The unions with a branch whose every value would be taken for an earlier branch's, although the version that the data
 * goes to tells the two apart. It would arrive in the wrong branch's shape.
 */
export function alikeBranches(history: History): string[] {
  const { timeline, shapes } = history
  const nodes = reachable(
    shapes.keys().flatMap((key) => shapes.of(key)?.values ?? []),
    childrenOf,
  )
  // Scalars hold nothing that could arrive in the wrong shape.
  if (![...nodes].some((node) => branchesOf(node).filter(isContainer).length > 1)) return []
  const stages = [...new Set([0, ...timeline.versions.map(({ value }) => timeline.stageOf(value))])]
  const problems = stages.slice(1).flatMap((older, index) => {
    const newer = stages[index] as number
    // A converter of requests may well sort them out.
    const converts = timeline.changes.slice(newer, older).some(({ instructions }) => instructions.some(hasConverter))
    return [
      ...lostBetween(history, 'response', newer, older),
      ...(converts ? [] : lostBetween(history, 'request', older, newer)),
    ]
  })
  return [...new Set(problems)]
}

function lostBetween(
  { shapes, timeline, routes = [] }: History,
  side: 'request' | 'response',
  from: number,
  to: number,
): string[] {
  const unionsAt = (stage: number): Schema[] => {
    const roots = routes.flatMap((route) => (route.livesAt(stage) ? keysOf(route.shapes.at(stage)[side]) : []))
    return nodesOf({ items: roots.map(referTo) }, shapes.lookupAt(stage)).filter((node) => branchesOf(node).length > 1)
  }
  const [source, target] = [shapes.lookupAt(from), shapes.lookupAt(to)]
  const alike = unionsAt(from).flatMap((union) => hiddenBranches(union, source).map((pair) => ({ union, pair })))
  const arriving = alike.length === 0 ? [] : unionsAt(to)
  return alike.flatMap(({ union, pair }) =>
    arriving.flatMap((other) => {
      if (other[IDENTITY] !== union[IDENTITY]) return []
      const [first, second] = pair.map((branch) =>
        branchesOf(other).find((each) => identityOf(each, target) === identityOf(branch, source)),
      )
      if (!first || !second || hides(first, second, target)) return []
      const [a, b] = pair.map((branch) => referenceOf(branch) ?? `branch ${branchesOf(union).indexOf(branch) + 1}`)
      const [differ, same] = [to, from].map((stage) => (stage === 0 ? 'head' : `version ${timeline.versionAt(stage)}`))
      return `${a} and ${b} of a union in a ${side} differ in ${differ}, but in ${same} every ${b} would be taken for ${a}. Give the branches a field with a constant that tells them apart.`
    }),
  )
}

function hiddenBranches(union: Schema, lookup: Lookup): [Schema, Schema][] {
  const branches = branchesOf(union)
  return branches.flatMap((second, index) =>
    branches
      .slice(0, index)
      .flatMap((first): [Schema, Schema][] => (hides(first, second, lookup) ? [[first, second]] : [])),
  )
}
