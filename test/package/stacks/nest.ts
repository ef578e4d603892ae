import { verify } from 'fastify-api-versions/testing'
import buildApp from './nest-app.js'

const app = await buildApp()

async function post(version: string, payload: object) {
  const response = await app.inject({ method: 'POST', url: '/users', headers: { 'x-api-version': version }, payload })
  return { status: response.statusCode, version: response.headers['x-api-version'], body: response.json() }
}

console.log(
  JSON.stringify({
    old: await post('2024-01-01', { login: 'Ada' }),
    newest: await post('2025-06-01', { username: 'Ada' }),
    guarded: await post('2024-01-01', { login: 'root' }),
    thrown: await post('2024-01-01', { login: 'Taken' }),
    smuggled: await post('2024-01-01', { login: 'ada', username: 'root' }),
    invalid: await post('2024-01-01', { username: 'ada' }),
    unsupported: await post('2020-01-01', {}),
    documented: (await app.inject('/openapi.json?version=2024-01-01')).json().components.schemas.User.required,
    failures: (await verify(app)).failures,
  }),
)
