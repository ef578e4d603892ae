import { type Stats, statSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { dirname, sep } from 'node:path'
import { AtomicFile } from '../data/files/atomic-file.js'
import { fileError } from './usage-error.js'

/** Writes files, with the directories they need. None is replaced before all are on the disk. */
export async function writeFiles(texts: ReadonlyMap<string, string>): Promise<void> {
  const files: AtomicFile[] = []
  try {
    for (const [path, text] of texts) {
      await makeDirectoryFor(path)
      refuseDirectory(path, statSync(path, { throwIfNoEntry: false }))
      const file = new AtomicFile(path)
      files.push(file)
      await file.write(Buffer.from(text))
      await file.seal()
    }
    for (const file of files) await file.publish()
  } finally {
    for (const file of files) file.discard()
  }
}

/** A path that ends in a slash names a directory, whether or not it exists yet. */
export function refuseDirectory(path: string, stats: Stats | undefined): void {
  if (path.endsWith('/') || path.endsWith(sep) || stats?.isDirectory())
    throw fileError('write', path, { code: 'EISDIR' })
}

export async function makeDirectoryFor(path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((cause) => {
    throw fileError('write', path, cause)
  })
}
