import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

/** Keeps a directory to this process until it exits: PGlite has no lock, and two writers would corrupt its files. */
export function claimDirectory(directory: string): void {
  const file = join(directory, 'server.pid')
  mkdirSync(directory, { recursive: true })
  try {
    writeFileSync(file, String(process.pid), { flag: 'wx' })
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error
    const owner = Number(readFileSync(file, 'utf8'))
    if (owner !== process.pid && isRunning(owner)) {
      throw new Error(`Process ${owner} is using ${directory}. Stop it, or set DATA_DIR or DATABASE_URL.`)
    }
    writeFileSync(file, String(process.pid))
  }
  process.once('exit', () => rmSync(file, { force: true }))
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0)
  } catch {
    return false
  }
}
