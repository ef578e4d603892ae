import { endpoint, schema, Version, VersionBundle } from '../../src/core.js'
import { historyOf } from '../diff/serve.js'
import { read } from './apis.js'
import { applyPatch, changesets, excerpts } from './github-changesets.js'

export const [NEWER, OLDER] = ['2026-03-10', '2022-11-28']
export const base = read(`github/${OLDER}`)

const DISPATCHES = '/repos/:owner/:repo/actions/workflows/:workflow_id/dispatches'

/** What a removed field holds for older clients, by the field's name. */
const FILLS = {
  assignee: ({ assignees }) => assignees?.[0] ?? null,
  authorizations_url: 'https://api.github.com/authorizations',
  cvss: ({ cvss_severities }) => ({
    score: cvss_severities?.cvss_v3?.score ?? 0,
    vector_string: cvss_severities?.cvss_v3?.vector_string ?? null,
  }),
  merge_commit_sha: null,
  rate: ({ resources }) => resources.core,
  user: null,
}

/** Head's repository lacks fields that the older one requires. This row stands in for GitHub's database. */
const [storedRepository] = base.components.examples.migration.value.repositories

function answer(role, { calls, questions }) {
  if (role === 'lossy') return 'The newer document has no place for it.'
  const field = [calls[1].args?.[0]].flat().at(-1)
  if (role === 'fill' && field in FILLS) return FILLS[field]
  if (field === 'repositories') return (repositories) => repositories.map((one) => ({ ...storedRepository, ...one }))
  // What is left of a repository in a list is all that the older schema requires.
  if (role === 'convertResponse') return () => {}
  throw new Error(`No answer to: ${questions[0]?.text}`)
}

/** A document shows only that 451 is new. That it took the place of another status is for a person to say. */
const answered =
  (status, method, ...paths) =>
  () =>
    paths.map((path) => endpoint(method, path).had({ statusCode: { 451: status } }))

function toAssignees(body) {
  if (body.assignee !== undefined) body.assignees ??= body.assignee === null ? [] : [body.assignee]
}

const wantsDetails = new WeakSet()

/** The changesets that say more than their schemas do. Each gets the drafted instructions, and returns the final ones. */
const WRITTEN = {
  change_create_repo_trade_compliance_response_status: answered(422, 'POST', '/orgs/:org/repos', '/user/repos'),
  change_delete_organization_trade_compliance_respose_status: answered(403, 'DELETE', '/orgs/:org'),
  change_remove_member_trade_compliance_response_status: answered(403, 'DELETE', '/orgs/:org/members/:username'),
  change_update_user_membership_trade_compliance_response_status: answered(
    403,
    'PUT',
    '/orgs/:org/memberships/:username',
  ),
  change_accept_repository_invitation_response_status: answered(
    403,
    'PATCH',
    '/user/repository_invitations/:invitation_id',
  ),
  change_workflow_dispatch_response_status: (drafted) => [
    ...drafted.filter(({ kind }) => kind !== 'endpoint.convertResponse'),
    endpoint('POST', DISPATCHES).convertRequest(({ body }, { request }) => {
      if (body.return_run_details && request) wantsDetails.add(request)
    }),
    endpoint('POST', DISPATCHES).convertResponse((response, { request }) => {
      if (!wantsDetails.has(request)) Object.assign(response, { statusCode: 204, body: undefined })
    }),
  ],
  remove_singular_assignee_from_issues_and_pull_requests: (drafted) => [
    ...drafted,
    endpoint('POST', '/repos/:owner/:repo/issues').body.up(toAssignees),
    endpoint('PATCH', '/repos/:owner/:repo/issues/:issue_number').body.up(toAssignees),
  ],
  return_submodule_type_for_submodules_in_directory_lists: () => [
    schema('content-directory').down((entries) => {
      for (const entry of entries) if (entry.type === 'submodule') entry.type = 'file'
    }),
  ],
}

/** Each changeset, oldest first, as an API of two versions that holds just what it touches. */
export function githubChanges() {
  let document = base
  return changesets().map(({ name, patches }) => {
    const before = document
    document = patches.reduce(applyPatch, document)
    const [older, newer] = excerpts(before, document, patches)
    const documents = [
      { version: NEWER, document: newer },
      { version: OLDER, document: older },
    ]
    return { name, older, history: historyOf(documents, { answer, revise: WRITTEN[name], format: 'date' }) }
  })
}

/** The whole newer document as head, webhooks too, with all those changes in one version. */
export function wholeHistory(changes) {
  const history = historyOf([{ version: NEWER, document: read(`github/${NEWER}`) }])
  const all = changes.flatMap((change) => change.history.bundle.versions[0].changes).reverse()
  const bundle = new VersionBundle({
    versions: [new Version(NEWER, { changes: all }), new Version(OLDER)],
    schemas: history.head.components.schemas,
  })
  return { ...history, bundle }
}
