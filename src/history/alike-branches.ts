import { hides } from '../schema/hidden-branch.js'
import { branchesOf, referenceOf, referTo } from '../schema/inspect.js'
import { IDENTITY, type Lookup, type Schema } from '../schema/schema.js'
import { nodesOf } from '../schema/walk.js'
import type { History } from './history.js'
import { keysOf } from './route.js'
import { identityOf } from './steps.js'

/**
 * The unions in responses with a branch whose every value would be taken for an earlier branch's, although an older
 * version tells the two apart. Its clients would get the wrong branch's shape.
 */
export function alikeBranches({ shapes, timeline, routes = [] }: History): string[] {
  const stages = [...new Set([0, ...timeline.versions.map(({ value }) => timeline.stageOf(value))])]
  const unionsAt = (stage: number): Schema[] => {
    const roots = routes.flatMap((route) => (route.livesAt(stage) ? keysOf(route.shapes.at(stage).response) : []))
    return nodesOf({ items: roots.map(referTo) }, shapes.lookupAt(stage)).filter((node) => branchesOf(node).length > 1)
  }
  const problems = stages.slice(1).flatMap((stage, index) => {
    const newerStage = stages[index] as number
    const [newer, older] = [shapes.lookupAt(newerStage), shapes.lookupAt(stage)]
    const alike = unionsAt(newerStage).flatMap((union) => hiddenBranches(union, newer).map((pair) => ({ union, pair })))
    const olderUnions = alike.length === 0 ? [] : unionsAt(stage)
    return alike.flatMap(({ union, pair }) =>
      olderUnions.flatMap((olderUnion) => {
        if (olderUnion[IDENTITY] !== union[IDENTITY]) return []
        const [first, second] = pair.map((branch) =>
          branchesOf(olderUnion).find((each) => identityOf(each, older) === identityOf(branch, newer)),
        )
        if (!first || !second || hides(first, second, older)) return []
        const [a, b] = pair.map((branch) => referenceOf(branch) ?? `branch ${branchesOf(union).indexOf(branch) + 1}`)
        return `${a} and ${b} of a union differ in version ${timeline.versionAt(stage)}, but in the next one every ${b} would be taken for ${a}. Give the branches a field with a constant that tells them apart.`
      }),
    )
  })
  return [...new Set(problems)]
}

function hiddenBranches(union: Schema, lookup: Lookup): [Schema, Schema][] {
  const branches = branchesOf(union)
  return branches.flatMap((second, index) =>
    branches
      .slice(0, index)
      .flatMap((first): [Schema, Schema][] => (hides(first, second, lookup) ? [[first, second]] : [])),
  )
}
