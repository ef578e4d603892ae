import { once } from '../../cached.js'
import { batchConverter, type Conversion, type Converted } from '../../data/files/convert-batch.js'
import type { Batch } from '../../data/files/splitter.js'
import { workerSetup } from '../../data/pool.js'
import { loadJob } from './job.js'
import type { MigrateOptions } from './options.js'

export interface WorkerSetup {
  options: MigrateOptions
  conversion: Conversion
}

// Converters are functions, which cannot cross threads, so each thread loads the bundle for itself.
const converter = once(async () => {
  const { options, conversion } = await workerSetup<WorkerSetup>()
  return batchConverter((await loadJob(options)).migrate, conversion)
})

export default async function convertBatch(batch: Batch): Promise<Converted> {
  return (await converter())(batch)
}
