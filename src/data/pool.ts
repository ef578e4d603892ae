import { importPeer } from '../peer.js'

export interface Pool<Task, Result> {
  run(task: Task): Promise<Result>
  /** How many tasks keep every thread busy. */
  width: number
  close(): Promise<void>
}

/** A thread has its next task at hand while the result of the last is on its way. */
const TASKS_A_THREAD = 2

/** Starts threads that run the default export of `file`, and that find `setup` in `workerSetup()`. */
export async function startPool<Task, Result>(file: URL, threads: number, setup: unknown): Promise<Pool<Task, Result>> {
  const { Tinypool } = await importPeer('tinypool', 'Migrating with workers', () => import('tinypool'))
  const pool = new Tinypool({
    filename: file.href,
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: TASKS_A_THREAD,
    workerData: setup,
  })
  // A thread that dies between tasks is replaced, and one that dies in a task fails that task.
  pool.on('error', () => {})
  return { run: (task) => pool.run(task), width: 2 * TASKS_A_THREAD * threads, close: () => pool.destroy() }
}

export async function workerSetup<Setup>(): Promise<Setup> {
  const { Tinypool } = await import('tinypool')
  return Tinypool.workerData as Setup
}
