import type { Command } from 'commander'
import { engineOf } from '../../engine.js'
import type { Migrations } from '../../migration/migrations.js'
import { publishChangelog } from '../../portal/published.js'
import { deliver, jsonText } from '../export/export-versions.js'
import { selectScope, withApp } from '../load-app.js'
import { loadBundle, usesBundleAlone } from '../load-bundle.js'
import {
  type AppOptions,
  appOption,
  formatOption,
  jsonOption,
  type ReportOptions,
  scopeOption,
  versionsOption,
} from '../options.js'
import { examples } from '../terminal.js'

interface Options extends AppOptions, ReportOptions {
  versions?: string
  previews?: boolean
  out?: string
}

export function addChangelogCommand(program: Command): void {
  program
    .command('changelog')
    .summary('export the changelog, as Markdown or JSON')
    .description(
      'Exports the changelog, as Markdown or JSON. It needs only the bundle, and uses the app if there is one.',
    )
    .addOption(appOption().conflicts('versions'))
    .addOption(versionsOption())
    .addOption(scopeOption())
    .option('--previews', 'include preview versions')
    .addOption(formatOption('markdown', 'json'))
    .addOption(jsonOption())
    .option('--out <file>', 'where to write (default: standard output)')
    .addHelpText('after', examples('changelog --out API-CHANGES.md', 'changelog --versions src/versions.ts --json'))
    .action(async (options: Options) => {
      const format = options.json ? 'json' : (options.format ?? (options.out?.endsWith('.json') ? 'json' : 'markdown'))
      const write = (migrations: Migrations, now?: Date): Promise<string> =>
        changelogText(migrations, format, options, now)
      const text = usesBundleAlone(options)
        ? await write(engineOf((await loadBundle(options.versions)).versions).documents.migrations)
        : await withApp(options, async ({ scopes }) => {
            const { api } = selectScope(scopes, options.scope)
            return write(api.migrations(), api.negotiation.now())
          })
      await deliver(new Map([[options.out ?? '-', text]]))
    })
}

async function changelogText(
  migrations: Migrations,
  format: string,
  { previews }: Options,
  now?: Date,
): Promise<string> {
  const { names } = migrations.history.timeline
  const isPublished = (version: string): boolean => previews === true || !names.get(version)?.preview
  const { versions, notes } = publishChangelog(migrations, { hidden: false, isPublished }, now)
  if (format === 'json') return jsonText({ versions })
  return (await import('../../portal/notes/changelog-markdown.js')).changelogMarkdown(await notes())
}
