import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import type { VersionedApi } from '../../plugin/api.js'
import { libraryOf } from '../../schema/spelling/library-of.js'
import type { Spelling } from '../../schema/spelling/spelling.js'
import { typeBoxSpelling } from '../../schema/spelling/typebox.js'
import { zodSpelling } from '../../schema/spelling/zod.js'

/** The schema library of an app's routes, if a module in `file` can import it. */
export function spellingOf(api: VersionedApi, file: string): Spelling | undefined {
  const library = libraryOf(api.routes().map(({ migration }) => migration.route.input.schema))
  if (!library) return undefined
  const require = createRequire(resolve(file))
  try {
    require.resolve(library)
    return library === 'zod' ? zodSpelling(require(library)) : typeBoxSpelling(library)
  } catch {
    // The routes got it through another package. JSON Schema serves as well.
    return undefined
  }
}
