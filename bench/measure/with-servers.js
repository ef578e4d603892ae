import { fork } from 'node:child_process'
import { once } from 'node:events'

/** Gives `use` a function that starts servers, and stops them all when it is done. */
export async function withServers({ profile }, use) {
  const running = []

  async function start(options) {
    const child = fork(new URL('server.js', import.meta.url), [JSON.stringify(options)], {
      execArgv: ['--expose-gc', ...(profile ? ['--cpu-prof', `--cpu-prof-dir=${profile}/${options.app}`] : [])],
    })
    const exited = once(child, 'exit')
    running.push({ child, exited })
    const answer = async () => {
      const died = exited.then(() => Promise.reject(new Error(`The ${options.app} server exited`)))
      const [message] = await Promise.race([once(child, 'message'), died])
      return message
    }

    return {
      ...(await answer()),
      /** `question` is 'cpu' or 'memory'. */
      ask(question) {
        child.send(question)
        return answer()
      },
    }
  }

  try {
    return await use(start)
  } finally {
    for (const { child } of running) if (child.connected) child.disconnect()
    await Promise.all(running.map(({ exited }) => exited))
  }
}
