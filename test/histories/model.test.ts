import { describe, expect, it } from 'vitest'
import { againstModel } from './harness/against-model.js'
import { checkHistories, manyHistories, seedsOf, timeoutFor } from './harness/run.js'
import { featuresOf } from './model/features.js'

// PROPERTY_RUNS sets the number of histories and PROPERTY_SEED chooses them. HISTORY=1234 runs one alone.
const seeds = seedsOf(40)

const FEATURES = `
  add required field, add optional field, remove required field, remove optional field, field with a default
  rename, make optional, make required, make nullable, add a default, change a default, remove a default
  constant fill, function fill, default fill, fill with always, fill that makes a named schema
  fill reads a sibling, fill reads a removed sibling, fill reads a removed nested field
  move into a sub-object, move into a new sub-object, move out of a sub-object, dissolve a sub-object
  add a member, add a member with omit, remove a member, remove a member with omit, rename a member, named enum
  path through inline object, path through named schema, path through list, path through record
  path through nullable, path through union
  nullable reference, recursion, tagged union, untagged union, rename a tag, rename a branch
  swap two names, take over a name, replace a field under its name
  two levels of inheritance, several extensions, extension that requires an inherited field, require an inherited field
  move required field up, move optional field up, move required field down, move optional field down
  move across two levels, move from several extensions, a version between lacks the field
  move with one instruction, move in one change, move in two changes, move in two versions
  older versions are flat, older versions extend a base
  several instructions in a change, several changes in a version
`
  .trim()
  .split(/\s*[,\n]\s*/)

describe('random histories of ordinary edits', () => {
  it('hold every kind of edit', () => {
    const covered = new Set(manyHistories(400).flatMap(featuresOf))
    expect(FEATURES.filter((feature) => !covered.has(feature))).toEqual([])
  })

  it('move data as a model of the API does', { timeout: timeoutFor(seeds) }, async () => {
    console.info(await checkHistories(seeds, againstModel))
  })
})
