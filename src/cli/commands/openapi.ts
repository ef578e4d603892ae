import { type Command, Option } from 'commander'
import { type ExportOptions, exportCommand, exportDocuments, jsonText } from '../export/export-versions.js'
import { formatOption, jsonOption } from '../options.js'
import { examples } from '../terminal.js'

interface Options extends ExportOptions {
  openapi?: '3.1' | '3.0'
  format?: 'json' | 'yaml'
  json?: boolean
}

export function addOpenApiCommand(program: Command): void {
  exportCommand(program, 'openapi')
    .summary("export a version's OpenAPI document")
    .description("Exports a version's OpenAPI document. An --out file that ends in .yaml or .yml gets YAML.")
    .addOption(new Option('--openapi <release>', "the release of OpenAPI (default: the app's)").choices(['3.1', '3.0']))
    .addOption(formatOption('json', 'yaml'))
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'openapi --at 2024-01-01',
        'openapi --openapi 3.0 --out openapi.yaml',
        'openapi --all --out public/openapi',
      ),
    )
    .action((options: Options) =>
      exportDocuments(options, async (document) => {
        const format = options.format ?? (!options.json && /\.ya?ml$/i.test(options.out ?? '') ? 'yaml' : 'json')
        if (format === 'json') return { text: jsonText(document), extension: '.json' }
        const { stringify } = await import('yaml')
        // Many tools still read YAML 1.1, where a bare 2024-01-01 is a date and a bare `no` is false.
        return { text: stringify(document, { aliasDuplicateObjects: false, compat: 'yaml-1.1' }), extension: '.yaml' }
      }),
    )
}
