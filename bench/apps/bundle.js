import { schema, Version, VersionBundle, VersionChange } from '../../dist/index.js'
import { dateOf } from './history.js'

/** A bundle from the changes of each version, newest first. */
export function bundleOf(history) {
  const toChange = ({ name, declare }) =>
    class extends VersionChange {
      description = `${name} changed.`
      instructions = declare(schema(name))
    }
  return new VersionBundle({
    versions: [...history, []].map((changes, back) => new Version(dateOf(back), { changes: changes.map(toChange) })),
  })
}
