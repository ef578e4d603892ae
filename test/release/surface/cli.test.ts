import { execFileSync, spawnSync } from 'node:child_process'
import { expect, it } from 'vitest'
import { released, today } from './packages.js'

const binOf = ({ manifest }) => manifest.bin['api-versions']

function helpOf(build, command) {
  const args = [binOf(build), ...command.split(' ').slice(1), '--help']
  return execFileSync(process.execPath, args, { cwd: build.root, encoding: 'utf8' })
}

/** The entries under a heading of the help, each on one line. */
function section(help, heading) {
  const [, text = ''] = new RegExp(`^${heading}:\\n((?: .*\\n)+)`, 'm').exec(help) ?? []
  return text.split(/^ {2}(?=\S)/m).flatMap((entry) => entry.replace(/\n */g, ' ').trim() || [])
}

/** Each way to write a flag: `--json`, `--out <value>`, `--skip <value>` with `--skip <values>`, and `--format yaml`. */
function flagsOf(help) {
  return section(help, 'Options').flatMap((entry) => {
    const [term] = entry.split('  ')
    const values = [term.includes('<') ? ' <value>' : '', ...(term.includes('...') ? [' <values>'] : [])]
    const choices = JSON.parse(`[${/choices: ("[^"]*"(?:, "[^"]*")*)/.exec(entry)?.[1] ?? ''}]`)
    const endings = [...values, ...choices.map((choice) => ` ${choice}`)]
    return term.match(/(?<=^|, )-[\w-]+/g).flatMap((flag) => endings.map((ending) => flag + ending))
  })
}

const commandsOf = (build) => section(helpOf(build, 'api-versions'), 'Commands').map((entry) => entry.split(' ')[0])
const commands = commandsOf(released).filter((name) => name !== 'help')

it('keeps every command', () => {
  const now = commandsOf(today).flatMap((names) => names.split('|'))
  expect(commands).not.toEqual([])
  expect(commands.filter((name) => !now.includes(name))).toEqual([])
})

it.each(['api-versions', ...commands.map((name) => `api-versions ${name}`)])('keeps every flag of %s', (command) => {
  const [before, now] = [flagsOf(helpOf(released, command)), flagsOf(helpOf(today, command))]
  expect(before).not.toEqual([])
  expect(before.filter((flag) => !now.includes(flag))).toEqual([])
})

it('accepts the lock that the release wrote for its example app', () => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [binOf(today), 'check', '--strict'], {
    cwd: today.root,
  })
  expect(status, `${stdout}${stderr}`).toBe(0)
})
