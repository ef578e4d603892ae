import { missingPeer } from '../peer.js'

export interface Pool<Task, Result> {
  run(task: Task): Promise<Result>
  /** How many tasks keep every thread busy. */
  width: number
  close(): Promise<void>
}

/** A thread has its next task at hand while the result of the last is on its way. */
const TASKS_A_THREAD = 2

const loadTinypool = () => import('tinypool').catch(missingPeer('tinypool', 'Migrating with workers'))

/** Starts threads that run the default export of `file`, and that find `setup` in `workerSetup()`. */
export async function startPool<Task, Result>(file: URL, threads: number, setup: unknown): Promise<Pool<Task, Result>> {
  const { Tinypool } = await loadTinypool()
  const pool = new Tinypool({
    filename: file.href,
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: TASKS_A_THREAD,
    workerData: setup,
  })
  const waiting = new Set<(error: Error) => void>()
  let failure: Error | undefined
  const fail = (error: Error): void => {
    failure ??= error
    for (const reject of waiting) reject(failure)
  }
  pool.on('error', fail)
  // Tinypool does not notice a thread that exits without an error, and would wait for it forever.
  for (const thread of pool.threads) {
    thread.once('exit', (code: number) => fail(new Error(`A worker thread exited with code ${code}.`)))
  }
  return {
    width: 2 * TASKS_A_THREAD * threads,
    run: (task) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure)
        waiting.add(reject)
        pool
          .run(task)
          .then(resolve, reject)
          .finally(() => waiting.delete(reject))
      }),
    async close() {
      const destroyed = pool.destroy().catch(fail)
      if (!failure) await destroyed
    },
  }
}

export async function workerSetup<Setup>(): Promise<Setup> {
  const { Tinypool } = await loadTinypool()
  return Tinypool.workerData as Setup
}
