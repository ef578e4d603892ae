import type { Command } from 'commander'
import { relink } from '../../schema/references/relink.js'
import { mapValues, type Schema } from '../../schema/schema.js'
import {
  deliver,
  type Exported,
  type ExportOptions,
  exportCommand,
  exportDocuments,
  jsonText,
  renderVersions,
} from '../export/export-versions.js'
import { bundleSchemas, DIALECT } from '../export/json-schemas.js'
import { loadBundle, usesBundleAlone } from '../load-bundle.js'
import { jsonOption, versionsOption } from '../options.js'
import { examples } from '../terminal.js'
import { UsageError } from '../usage-error.js'

interface Options extends ExportOptions {
  versions?: string
  split?: boolean
  refTemplate?: string
}

export function addSchemasCommand(program: Command): void {
  exportCommand(program, 'schemas')
    .summary("export a version's named schemas as JSON Schema")
    .description(
      "Exports a version's named schemas as JSON Schema 2020-12: in one file, under $defs, or in a file each.",
    )
    .addOption(versionsOption().conflicts('app'))
    .option('--split', 'write NAME.json for each schema, in the --out directory')
    .option(
      '--ref-template <template>',
      'with --split, how a $ref is written, from {name} and {version} (default: {name}.json)',
    )
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        'schemas --at 2024-01-01',
        'schemas --split --out schemas',
        "schemas --all --split --out schemas --ref-template 'https://example.com/schemas/{version}/{name}.json'",
      ),
    )
    .action(exportSchemas)
}

async function exportSchemas(options: Options): Promise<void> {
  const { split, refTemplate = '{name}.json' } = options
  if (split && (options.out ?? '-') === '-')
    throw new UsageError('--split writes a file for each schema. Name their directory with --out.')
  if (!split && options.refTemplate !== undefined)
    throw new UsageError('--ref-template links separate files. Pass --split too.')
  if (!refTemplate.includes('{name}') || /[{}]/.test(refTemplate.replace(/\{(name|version)\}/g, ''))) {
    throw new UsageError(
      `--ref-template must hold {name}, and may hold {version}. It is ${JSON.stringify(refTemplate)}.`,
    )
  }
  const render = async (schemas: Record<string, Schema>, version: string): Promise<Exported> => {
    if (!split) {
      const $defs = mapValues(schemas, (schema) => relink(schema, (name) => `#/$defs/${name}`))
      return { text: jsonText({ $schema: DIALECT, $defs }), extension: '.json' }
    }
    refuseClashes(Object.keys(schemas))
    const refer = (name: string): string => refTemplate.replaceAll('{version}', version).replaceAll('{name}', name)
    // A relative $id would move the base against which the other references resolve.
    const idOf = (name: string): Schema =>
      URL.canParse(refer(name)) && !refer(name).includes('#') ? { $id: refer(name) } : {}
    return new Map(
      Object.entries(schemas).map(([name, schema]) => [
        `${name}.json`,
        jsonText({ $schema: DIALECT, ...idOf(name), ...relink(schema, refer) }),
      ]),
    )
  }
  if (!usesBundleAlone(options)) {
    return exportDocuments({ ...options, openapi: '3.1' }, ({ components }, version) =>
      render(components.schemas, version),
    )
  }
  const loaded = await loadBundle(options.versions)
  await deliver(
    await renderVersions(loaded.versions, options, (version) => render(bundleSchemas(loaded, version), version)),
  )
}

function refuseClashes(names: readonly string[]): void {
  const seen = new Map<string, string>()
  for (const name of names) {
    const twin = seen.get(name.toLowerCase())
    if (twin)
      throw new UsageError(
        `The schemas ${twin} and ${name} would share a file on Windows and macOS. Leave out --split.`,
      )
    seen.set(name.toLowerCase(), name)
  }
}
