import { execFile } from 'node:child_process'
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { afterAll, beforeAll } from 'vitest'

const root = fileURLToPath(new URL('../..', import.meta.url))
export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'))
export const scratch = mkdtempSync(join(tmpdir(), 'package-'))
export const source = join(scratch, 'source')
export const tarball = join(scratch, `${manifest.name}-${manifest.version}.tgz`)

// `npm run` points these at the checkout, which a user's project knows nothing of.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_PATH)/.test(name),
  ),
)

export async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout
  } catch (error) {
    error.message += error.stdout
    throw error
  }
}

// A copy, so that packing leaves the checkout's own build alone, and with no `dist`, so that `prepare` must make it.
beforeAll(async () => {
  const files = await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  for (const file of files.split('\0').filter((file) => file && existsSync(join(root, file)))) {
    cpSync(join(root, file), join(source, file))
  }
  await run(source, 'git', 'init')
  await run(source, 'git', 'add', '.')
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false']
  await run(source, 'git', ...identity, 'commit', '-m', 'Copy')

  symlinkSync(join(root, 'node_modules'), join(source, 'node_modules'))
  await run(source, 'npm', 'pack', '--pack-destination', scratch)
})

afterAll(() => rmSync(scratch, { recursive: true, force: true }))
