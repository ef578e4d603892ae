import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { fileURLToPath } from 'node:url'

export const root = fileURLToPath(new URL('../..', import.meta.url))

/** Starts a server, and resolves once its output matches `ready`. Rejects with that output if it ends first. */
export async function startProcess(command, args, { ready, stopWith = 'SIGTERM', ...options }) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] })
  const closed = once(child, 'close')
  let output = ''

  const match = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output += text
        const found = ready.exec(output)
        if (found) resolve(found)
      })
    }
    closed.then(([code]) => reject(new Error(`${command} exited with ${code}:\n${output}`)), reject)
  })

  return {
    match,
    output: () => output,
    async stop(signal = stopWith) {
      child.kill(signal)
      const [code] = await closed
      return code
    },
  }
}

/** Runs what `npm start` runs, on a free port. */
export async function startExample(env, server = 'example-app/server.ts') {
  const started = await startProcess(process.execPath, ['--import', 'tsx', server], {
    cwd: root,
    env: { ...process.env, PORT: '0', DATABASE_URL: '', WEBHOOK_URL: '', WEBHOOK_VERSION: '', ...env },
    ready: /listening on (\S+)\n/,
  })
  return { ...started, url: started.match[1] }
}
