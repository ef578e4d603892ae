import type { Command } from 'commander'
import type { Changelog } from '../../changelog/changelog.js'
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
      const { versions } = await readChangelog(options)
      const changelog = { versions: versions.filter(({ status }) => options.previews || status !== 'preview') }
      const format = options.json ? 'json' : (options.format ?? (options.out?.endsWith('.json') ? 'json' : 'markdown'))
      const { changelogMarkdown } = await import('../../portal/changelog-markdown.js')
      await deliver(
        new Map([[options.out ?? '-', format === 'json' ? jsonText(changelog) : changelogMarkdown(changelog)]]),
      )
    })
}

async function readChangelog(options: Options): Promise<Changelog> {
  if (usesBundleAlone(options)) {
    return (await loadBundle(options.versions)).versions.changelog()
  }
  return withApp(options, async ({ scopes }) => selectScope(scopes, options.scope).api.changelog())
}
