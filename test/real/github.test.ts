import { describe, expect, it, onTestFinished } from 'vitest'
import { verify } from '../../src/testing/index.js'
import { differences, serve } from '../diff/serve.js'
import { base, githubChanges, NEWER, OLDER, wholeHistory } from './github-changes.js'
import { publishedValidator } from './published.js'

const changes = githubChanges()

async function start(history, options) {
  const app = await serve(history, options)
  onTestFinished(() => app.close())
  return app.ready()
}

it('has a change for each of the 23 changesets', () => {
  expect(changes.map(({ history }) => history.bundle.versions[0].changes.length)).toEqual(Array(23).fill(1))
  expect(changes.flatMap(({ history }) => history.drafts[0].remainder)).toEqual([])
})

it.each(changes)('$name gives the older contract back, and passes verify', async ({ history, older }) => {
  const app = await start(history, { compile: false })
  expect(await differences(app, OLDER, older)).toEqual([])
  expect(await verify(app)).toMatchObject({ failures: [], unchecked: [] })
})

it('turns the whole of 2026-03-10, webhooks too, into 2022-11-28', async () => {
  const app = await start(wholeHistory(changes), { compile: false })
  expect(await differences(app, OLDER, base)).toEqual([])
})

describe('over HTTP', () => {
  /** Returns a function that calls the changeset's API in the older version, or in the one it is given. */
  async function clientOf(name, handler) {
    const app = await start(changes.find((change) => change.name === name).history, { handler: () => handler })
    return (method, url, body?, version = OLDER) =>
      app.inject({ method, url, body, headers: { 'x-api-version': version } })
  }
  const example = (name) => structuredClone(base.components.examples[name].value)

  it.each([
    ['change_create_repo_trade_compliance_response_status', 'POST', '/user/repos', 422],
    ['change_delete_organization_trade_compliance_respose_status', 'DELETE', '/orgs/o', 403],
    ['change_remove_member_trade_compliance_response_status', 'DELETE', '/orgs/o/members/u', 403],
    ['change_update_user_membership_trade_compliance_response_status', 'PUT', '/orgs/o/memberships/u', 403],
    ['change_accept_repository_invitation_response_status', 'PATCH', '/user/repository_invitations/1', 403],
  ])('%s keeps the older status', async (name, method, url, status) => {
    const refusal = { message: 'Restricted', documentation_url: 'https://example.com' }
    const call = await clientOf(name, (_request, reply) => reply.code(451).send(refusal))
    const responses = [await call(method, url, { name: 'x' }), await call(method, url, { name: 'x' }, NEWER)]
    expect(responses.map((response) => [response.statusCode, response.json()])).toEqual([
      [status, refusal],
      [451, refusal],
    ])
  })

  it('answers 204 to deleting an installation, where head answers 202', async () => {
    const call = await clientOf('change_delete_installation_success_status', (_, reply) => reply.code(202).send())
    expect((await call('DELETE', '/app/installations/1')).statusCode).toBe(204)
    expect((await call('DELETE', '/app/installations/1', undefined, NEWER)).statusCode).toBe(202)
  })

  it('gives the details of a workflow run only to older clients that ask', async () => {
    const run = { workflow_run_id: 1, run_url: 'https://example.com/1', html_url: 'https://example.com/1' }
    const call = await clientOf('change_workflow_dispatch_response_status', async () => run)
    const dispatch = (body) => call('POST', '/repos/o/r/actions/workflows/ci.yml/dispatches', { ref: 'main', ...body })
    expect(await dispatch({})).toMatchObject({ statusCode: 204, body: '' })
    expect((await dispatch({ return_run_details: true })).json()).toEqual(run)
  })

  it('takes and returns the single assignee of an issue', async () => {
    const { assignee: _, ...issue } = example('issue')
    const received = []
    const call = await clientOf('remove_singular_assignee_from_issues_and_pull_requests', (request, reply) => {
      received.push(request.body)
      return reply.code(201).send(issue)
    })
    const response = await call('POST', '/repos/o/r/issues', { title: 'Bug', assignee: 'ada' })
    expect(received).toEqual([{ title: 'Bug', assignees: ['ada'] }])
    expect(response.json().assignee).toEqual(issue.assignees[0])
    expect(publishedValidator(base)({ $ref: 'issue' }, response.json())).toEqual([])
  })

  it('lists a submodule as a file', async () => {
    const [entry] = example('content-file-response-if-content-is-a-directory')
    const call = await clientOf('return_submodule_type_for_submodules_in_directory_lists', async (_, reply) =>
      reply.type('application/json').send([{ ...entry, type: 'submodule' }]),
    )
    const typeAt = async (version) => (await call('GET', '/repos/o/r/contents/lib', undefined, version)).json()[0].type
    expect([await typeAt(OLDER), await typeAt(NEWER)]).toEqual(['file', 'submodule'])
  })
})
