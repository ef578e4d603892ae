import { isBundle, type VersionBundle } from '../bundle.js'
import { isRecord } from '../schema/schema.js'
import { loadModule } from './load-module.js'
import { readSettings } from './settings.js'
import { UsageError } from './usage-error.js'

export interface LoadedBundle {
  versions: VersionBundle
  /** Everything that the module exports. */
  exports: Record<string, unknown>
  /** The module's path, for loading it again in a worker. */
  file: string
}

/** Loads the module of `--versions`, or else the one that package.json names. */
export async function loadBundle(file: string | undefined = readSettings().versions): Promise<LoadedBundle> {
  if (file === undefined) {
    throw new UsageError(
      'No bundle was named. Pass --versions FILE, or add "api-versions": { "versions": "FILE" } to package.json.',
    )
  }
  const loaded = await loadModule(file)
  // Node shows a CommonJS module's exports as its default export.
  const exports =
    isRecord(loaded.default) && !isBundle(loaded.default) ? { ...(loaded.default as object), ...loaded } : loaded
  const bundles = new Set(Object.values(exports).filter(isBundle))
  const versions = bundles.size === 1 ? [...bundles][0] : [exports.versions, exports.default].find(isBundle)
  if (versions !== undefined) return { versions, exports, file }
  throw new UsageError(
    bundles.size === 0
      ? `${file} exports no VersionBundle. Export one, as in: export const versions = new VersionBundle({ ... })`
      : `${file} exports ${bundles.size} bundles. Export the one to use as "versions", or as the default.`,
  )
}

/** For commands that take either. The app comes first, since it also knows the schemas that only routes name. */
export function usesBundleAlone(options: { app?: string; versions?: string }): boolean {
  return options.versions !== undefined || (options.app ?? readSettings().app) === undefined
}
