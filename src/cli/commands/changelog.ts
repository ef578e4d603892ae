import type { Command } from 'commander'
import type { VersionBundle } from '../../bundle.js'
import type { Changelog } from '../../changelog/changelog.js'
import { withoutPreviews } from '../../portal/published.js'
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
      const changelog = await readChangelog(options)
      const format = options.json ? 'json' : (options.format ?? (options.out?.endsWith('.json') ? 'json' : 'markdown'))
      const { changelogMarkdown } = await import('../../portal/changelog-markdown.js')
      await deliver(
        new Map([[options.out ?? '-', format === 'json' ? jsonText(changelog) : changelogMarkdown(changelog)]]),
      )
    })
}

async function readChangelog(options: Options): Promise<Changelog> {
  const published = (changelog: Changelog, bundle: VersionBundle): Changelog =>
    options.previews ? changelog : withoutPreviews(changelog, (value) => bundle.resolve(value).preview)
  if (usesBundleAlone(options)) {
    const { versions } = await loadBundle(options.versions)
    return published(versions.changelog(), versions)
  }
  return withApp(options, async ({ scopes }) => {
    const { api } = selectScope(scopes, options.scope)
    return published(api.changelog(), api.versions)
  })
}
