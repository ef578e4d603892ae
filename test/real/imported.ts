import { fileURLToPath } from 'node:url'
import { expect } from 'vitest'
import { answerQuestions, loadDraft } from '../cli/imported.js'
import { project } from '../cli/project.js'
import { differences } from '../import/imported.js'
import { read } from './apis.js'

/**
 * Runs `api-versions import` on an API's files as they are published, and puts in the answers that `answer` has.
 * `versions` go newest first.
 */
export async function importApi(folder, versions, answer = () => undefined) {
  const files = project({}, {})
  const fileOf = (version) => fileURLToPath(new URL(`../../../shared/apis/${folder}/${version}.json`, import.meta.url))
  const operands = versions.toReversed().map((version) => `${version}=${fileOf(version)}`)
  const { code, stdout, stderr } = await files.run(['import', ...operands, '--json'])
  expect(code, stderr + stdout).toBe(0)
  answerQuestions(files, 'api/changes', answer)
  const report = JSON.parse(stdout)
  return {
    files,
    report,
    /** For each version but the oldest, its numbers of instructions and questions. */
    counts: report.versions.slice(0, -1).map(({ instructions, questions }) => [instructions, questions.length]),
    load: (name) => loadDraft(files, `api/${name}`),
    /** How the document of the project's running app differs from the file. */
    differences: async (app, version) =>
      differences(read(`${folder}/${version}`), await app.apiVersions.openapi(version)),
  }
}
