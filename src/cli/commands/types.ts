import type { Command } from 'commander'
import { type ExportOptions, exportCommand, exportDocuments } from '../export/export-versions.js'
import { typesOf } from '../export/typescript.js'
import { examples } from '../terminal.js'

export function addTypesCommand(program: Command): void {
  exportCommand(program, 'types')
    .summary("export a version's TypeScript types")
    .description(
      'Exports a TypeScript type for each named schema of a version, and Endpoints for its routes. ' +
        'It needs the package json-schema-to-typescript.',
    )
    .addHelpText(
      'after',
      examples('types --at 2024-01-01 --out src/api-2024-01-01.ts', 'types --all --out src/generated'),
    )
    .action((options: ExportOptions) =>
      exportDocuments({ ...options, openapi: '3.1' }, async (document) => ({
        text: await typesOf(document),
        extension: '.ts',
      })),
    )
}
