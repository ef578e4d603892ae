import { join } from 'node:path'
import { type Command, Option } from 'commander'
import type { VersionBundle } from '../../bundle.js'
import type { DocumentOptions, OpenApiDocument } from '../../openapi/index.js'
import { resolveVersion, selectScope, withApp } from '../load-app.js'
import { type AppOptions, appOption, atOption, scopeOption } from '../options.js'
import { note, print, startProgress } from '../terminal.js'
import { UsageError } from '../usage-error.js'
import { writeFiles } from '../write-file.js'

export interface ExportOptions extends AppOptions {
  at?: string
  all?: boolean
  out?: string
}

/** One version's export: the text of one file, or several files by name. */
export type Exported = { text: string; extension: string } | Map<string, string>

export function exportCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .addOption(appOption())
    .addOption(scopeOption())
    .addOption(atOption())
    .addOption(
      new Option('--all', 'every released version, each under its name in the --out directory').conflicts('at'),
    )
    .option('--out <path>', 'where to write (default: standard output)')
}

/** What `render` makes of each version that was asked for, by the path where it belongs. */
export async function renderVersions(
  bundle: VersionBundle,
  { all, at, out = '-' }: ExportOptions,
  render: (version: string) => Promise<Exported>,
): Promise<Map<string, string>> {
  if (all && out === '-') throw new UsageError('--all writes a file for each version. Name their directory with --out.')
  const released = bundle.versions.filter((version) => !version.preview).map(String)
  const versions = all ? released : [resolveVersion(bundle, at)]
  const files = new Map<string, string>()
  const progress = startProgress()
  try {
    for (const [index, version] of versions.entries()) {
      progress.update(`Exporting version ${version} (${index + 1} of ${versions.length})`)
      const exported = await render(version)
      const base = all ? join(out, version) : out
      if (exported instanceof Map) for (const [name, text] of exported) files.set(join(base, name), text)
      else files.set(all ? base + exported.extension : base, exported.text)
    }
  } finally {
    progress.done()
  }
  return files
}

/** Prints or writes what `render` makes of the app's document of each version. */
export async function exportDocuments(
  options: ExportOptions & DocumentOptions,
  render: (document: OpenApiDocument, version: string) => Promise<Exported>,
): Promise<void> {
  const files = await withApp(options, ({ scopes }) => {
    const { app, versions } = selectScope(scopes, options.scope).api
    return renderVersions(versions, options, async (version) =>
      render(await app.apiVersions.openapi(version, { openapi: options.openapi }), version),
    )
  })
  await deliver(files)
}

/** Writes each file, or prints it if it is named `-`. */
export async function deliver(files: ReadonlyMap<string, string>): Promise<void> {
  const printed = files.get('-')
  if (printed !== undefined) return print(printed)
  await writeFiles(files)
  for (const path of files.keys()) note(`Wrote ${path}`)
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`
}
