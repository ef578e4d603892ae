import { InvalidArgumentError, Option } from 'commander'

export interface AppOptions {
  app?: string
  scope?: string
}

export interface ReportOptions {
  json?: boolean
  format?: 'text' | 'markdown' | 'json'
}

export const appOption = (): Option =>
  new Option('--app <file>', 'the module whose default export builds the app without listening')

export const versionsOption = (): Option => new Option('--versions <file>', 'the module that exports the bundle')

export const scopeOption = (): Option =>
  new Option('--scope <prefix>', 'which bundle to use, in an app that has several')

export const lockOption = (): Option =>
  new Option('--lock <directory>', 'where the lock is (default: api-versions.lock beside package.json)')

export const jsonOption = (): Option => new Option('--json', 'print JSON')

export const atOption = (): Option => new Option('--at <version>', 'the version (default: latest)')

export function formatOption(...choices: string[]): Option {
  return new Option('--format <format>', `the output format (default: ${choices[0]})`)
    .choices(choices)
    .conflicts('json')
}

export function wholeNumber(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError('It must be a whole number.')
  return Number(text)
}
