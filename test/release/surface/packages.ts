import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { inject } from 'vitest'

const packageAt = (root) => ({ root, manifest: JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')) })

export const released = packageAt(inject('releaseBuild'))
/** Today's package, among the release's other files. See ../checkout.ts. */
export const today = packageAt(process.cwd())

/** The release's entry points: what a user imports, and where the release has its declarations. */
export const entryPoints = Object.entries(released.manifest.exports)
  .filter(([, target]) => target.types)
  .map(([key, { types }]) => [released.manifest.name + key.slice(1), join(released.root, types)])
