import { mentionsOf } from '../../history/owners.js'
import { essentialsOf } from '../../history/steps/omission.js'
import type { Step } from '../../history/steps/steps.js'
import { branchesOf, facets, fieldNames } from '../../schema/inspect.js'
import type { Lookup, Schema } from '../../schema/schema.js'
import { tagOf } from '../../schema/values/judge.js'
import type { Documents } from '../documents.js'
import { failureOutsideRequests } from '../failure.js'
import { after, type Maybe, recover } from '../maybe.js'
import type { Migrations } from '../migrations.js'
import { decidingSteps } from './deciding-steps.js'

type Test = (value: unknown) => Maybe<boolean>

/** Tells whether a version has a place for a value in head: it has if something arrives. */
export function existenceTest(node: Schema, version: string, documents: Documents, waits: boolean): Test {
  return documents.kept(node, `exists ${version} ${waits}`, (): Test => {
    const { migrations } = documents
    const stage = migrations.history.timeline.stageOf(version)
    const [compiler, steps] = [migrations.compiler(0, stage), omittingSteps(node, stage, migrations)]
    const move = waits ? compiler.compileAsync(steps) : compiler.compile(steps)
    if (!move) return () => true
    const fail = failureOutsideRequests(node, `from head to ${version}`, 'existsAtAsync')
    return (value) =>
      recover(() => after(move(value, { version }), (moved) => moved !== undefined || value === undefined), fail)
  })
}

/** As much of the way down from head as it takes to see whether a value is omitted. */
function omittingSteps(node: Schema, stage: number, migrations: Migrations): Step[] {
  const { history, omissions } = migrations
  const crossed = history.changesReaching(mentionsOf(node)).filter((index) => index < stage)
  const versions = omissions.among(crossed).filter((version) => omissions.mayTake(node, version, version.newer))
  if (versions.length === 0) return []

  const names = versions.flatMap((version) =>
    [version.newer, version.older].flatMap((side) =>
      decidingNames(node, history.shapes.lookupAt(side), (each) => omissions.mayTake(each, version, side)),
    ),
  )
  const end = Math.max(...versions.map(({ older }) => older))
  const steps = [...migrations.defaults(node, 0, true), ...migrations.between(node, 0, end)]
  return decidingSteps(steps, names) ?? [...migrations.filterFirst(node, 0, [node], stage), ...steps]
}

/** The fields on the way to what is omitted, and those that choose a branch on that way. */
function decidingNames(node: Schema, lookup: Lookup, leadsThere: (schema: Schema) => boolean): string[] {
  const holders = [...essentialsOf([node], lookup)].filter(leadsThere).flatMap((each) => facets(each, lookup))
  return holders.flatMap((holder) => {
    const objects = branchesOf(holder).filter((branch) => fieldNames(branch, lookup).size > 0)
    const tag = tagOf(objects, lookup)?.field
    const choosing = tag !== undefined ? [tag] : objects.length > 1 ? fieldNames(holder, lookup) : []
    const fields = Object.entries(holder.properties ?? {})
    return [...choosing, ...fields.flatMap(([name, field]) => (leadsThere(field) ? name : []))]
  })
}
