import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { startProcess } from '../example-app/start-process.js'

// PostgreSQL refuses to run as root.
const nobody = (flag) => Number(execFileSync('id', [flag, 'nobody']))
const user = process.getuid?.() === 0 ? { uid: nobody('-u'), gid: nobody('-g') } : undefined

/** Debian keeps both servers off an ordinary user's PATH. */
function findProgram(name, debianPackage) {
  const postgres = '/usr/lib/postgresql'
  const releases = existsSync(postgres) ? readdirSync(postgres).map((release) => join(postgres, release, 'bin')) : []
  const found = [...process.env.PATH.split(delimiter), '/usr/sbin', ...releases]
    .map((folder) => join(folder, name))
    .find((file) => existsSync(file))
  if (!found) throw new Error(`This suite needs ${name}. On Debian: apt-get install ${debianPackage}`)
  return found
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a server in a temporary folder of its own, which goes when the server does. */
async function inFolder(name, start) {
  const folder = mkdtempSync(join(tmpdir(), `${name}-`))
  const remove = () => rmSync(folder, { recursive: true, force: true })
  if (user) chownSync(folder, user.uid, user.gid)
  try {
    const port = await freePort()
    const server = await start(folder, port, { ...user, cwd: folder })
    return { port, stop: () => server.stop().finally(remove) }
  } catch (error) {
    remove()
    throw error
  }
}

export async function startPostgres() {
  const { port, stop } = await inFolder('postgres', (folder, port, options) => {
    const setup = ['--auth=trust', '--username=payments', '--encoding=UTF8', '--no-locale', '--no-sync']
    execFileSync(findProgram('initdb', 'postgresql'), [...setup, folder], options)
    const args = ['-D', folder, '-h', '127.0.0.1', '-p', String(port), '-k', '', '-F']
    return startProcess(findProgram('postgres', 'postgresql'), args, {
      ...options,
      ready: /ready to accept connections/,
      stopWith: 'SIGINT',
    })
  })
  return { url: (database) => `postgres://payments@127.0.0.1:${port}/${database}`, stop }
}

/** nginx in front of `replicas`, taking them in turn and caching every 200 that it may. */
export async function startNginx(replicas, directives = '') {
  const { port, stop } = await inFolder('nginx', (folder, port, options) => {
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off;
      pid nginx.pid;
      error_log stderr notice;
      events {}
      http {
        access_log off;
        ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`).join(' ')}
        proxy_cache_path cache keys_zone=api:1m;
        upstream replicas { ${replicas.map(({ url }) => `server ${new URL(url).host};`).join(' ')} }
        server {
          listen 127.0.0.1:${port};
          location / {
            proxy_pass http://replicas;
            proxy_cache api;
            proxy_cache_valid 200 10m;
            add_header X-Cache $upstream_cache_status always;
            add_header X-Replica $upstream_addr always;
            ${directives}
          }
        }
      }`,
    )
    return startProcess(findProgram('nginx', 'nginx'), ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'], {
      ...options,
      ready: /start worker process \d+/,
    })
  })
  return { url: `http://127.0.0.1:${port}`, stop }
}
