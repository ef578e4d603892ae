import { execFileSync, spawnSync } from 'node:child_process'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const repository = fileURLToPath(new URL('../..', import.meta.url))
export const release = { version: '0.1.0', commit: 'f880fbae70c77a6ddc80405c38ed0eb0df887b33' }

export function hasRelease() {
  return spawnSync('git', ['cat-file', '-e', `${release.commit}^{commit}`], { cwd: repository }).status === 0
}

/** Writes the release's files to a new folder, in which they find the installed dependencies. */
export function extractRelease(folder, paths) {
  mkdirSync(folder)
  const archive = execFileSync('git', ['archive', release.commit, '--', ...paths], {
    cwd: repository,
    maxBuffer: Number.POSITIVE_INFINITY,
  })
  execFileSync('tar', ['-x', '-f', '-', '-C', folder], { input: archive })
  symlinkSync(join(repository, 'node_modules'), join(folder, 'node_modules'))
}

/** Builds the release itself, which is then asked for its exports, types and flags. */
export function buildRelease(folder) {
  extractRelease(folder, ['src', 'package.json', 'tsconfig.json', 'tsconfig.build.json'])
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json', '--noCheck']
  execFileSync(process.execPath, tsc, { cwd: folder, stdio: 'inherit' })
}
