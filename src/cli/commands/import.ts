import type { Command } from 'commander'
import { jsonOption } from '../options.js'
import { examples } from '../terminal.js'

export function addImportCommand(program: Command): void {
  program
    .command('import')
    .summary("write a project from an API's OpenAPI files")
    .description(
      'Writes a project that serves every version of an API, given their OpenAPI 3 files. The newest is head, and its ' +
        'routes answer 501 until they are written. It never overwrites a file.',
    )
    .argument('<files...>', 'oldest first, each as FILE or VERSION=FILE')
    .option('--out <directory>', 'where to write the project', 'api')
    .option('--header <name>', 'the header in which clients name their version (default: X-API-Version)')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples('import v1.yaml v2.yaml', 'import 2.7=old.yaml 2.8=new.yaml --out api --header Acme-Version'),
    )
    .action(async (files, options) => (await import('../import/run.js')).runImport(files, options))
}
