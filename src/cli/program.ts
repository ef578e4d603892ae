import { createRequire } from 'node:module'
import { Command, CommanderError } from 'commander'
import { messageOf } from '../data/errors.js'
import { addChangelogCommand } from './commands/changelog.js'
import { addCheckCommand } from './commands/check.js'
import { addDiffCommand } from './commands/diff.js'
import { addExplainCommand } from './commands/explain.js'
import { addImportCommand } from './commands/import.js'
import { addLockCommand } from './commands/lock.js'
import { addNewCommand } from './commands/new.js'
import { addOpenApiCommand } from './commands/openapi.js'
import { addSchemasCommand } from './commands/schemas.js'
import { addTypesCommand } from './commands/types.js'
import { addVerifyCommand } from './commands/verify.js'
import { addMigrateCommand } from './migrate/command.js'
import { examples, note, paint } from './terminal.js'

const COMMANDS = [
  addLockCommand,
  addCheckCommand,
  addNewCommand,
  addImportCommand,
  addVerifyCommand,
  addDiffCommand,
  addOpenApiCommand,
  addSchemasCommand,
  addTypesCommand,
  addChangelogCommand,
  addExplainCommand,
  addMigrateCommand,
]

const SETTINGS = `
Name your modules once, in package.json, instead of passing --app and --versions:
  "api-versions": { "app": "src/app.ts", "versions": "src/versions.ts" }

Exit status: 0 when all is well, 1 for a finding, 2 for a wrong call.`

const WRONG_CALL = 2

/** Carries out one call, and leaves its outcome in `process.exitCode`. */
export async function run(args: readonly string[]): Promise<void> {
  await createProgram().parseAsync(args, { from: 'user' }).catch(fail)
}

export function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    // Commander has already printed its message, or the help that was asked for.
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL
    return
  }
  note(`${paint('red', 'error:', process.stderr)} ${messageOf(error)}`)
  if (process.env.API_VERSIONS_DEBUG) console.error(error)
  process.exitCode = WRONG_CALL
}

function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string }
  const program = new Command('api-versions')
    .description('Keeps the released versions of a Fastify API from changing by accident.')
    .version(version)
    // Otherwise `--version` after a command would print ours, and pass for a result.
    .enablePositionalOptions()
    .exitOverride()
    .configureHelp({
      subcommandTerm: (command) => `${command.name()} ${command.usage().replace('[options]', '')}`.replace(/ +/g, ' '),
    })
    .addHelpText('after', examples('lock', 'check', 'new RenameLogin', 'verify', 'help COMMAND'))
    .addHelpText('after', SETTINGS)
  for (const add of COMMANDS) add(program)
  return program
}
