import { it } from 'vitest'
import { inZodAgainstModel } from './harness/in-zod.js'
import { checkHistories, seedsOf, timeoutFor } from './harness/run.js'

// PROPERTY_RUNS sets the number of histories and PROPERTY_SEED chooses them. HISTORY=1234 runs one alone.
const seeds = seedsOf(20)

it('moves data as a model of the API does, when it is written in Zod', { timeout: timeoutFor(seeds) }, async () => {
  console.info(await checkHistories(seeds, inZodAgainstModel))
})
