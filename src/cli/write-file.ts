import { statSync } from 'node:fs'
import { mkdir } from 'node:fs/promises'
import { dirname } from 'node:path'
import { AtomicFile } from '../data/files/atomic-file.js'
import { fileError } from './usage-error.js'

/** Writes files, with the directories they need. None is replaced before all are on the disk. */
export async function writeFiles(texts: ReadonlyMap<string, string>): Promise<void> {
  const files: AtomicFile[] = []
  try {
    for (const [path, text] of texts) {
      await makeDirectoryFor(path)
      if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) throw fileError('write', path, { code: 'EISDIR' })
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

export async function makeDirectoryFor(path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true }).catch((cause) => {
    throw fileError('write', path, cause)
  })
}
