import { print, printJson, startProgress } from '../terminal.js'
import { UsageError } from '../usage-error.js'
import { destinationOf, refuseTaken, writeProject } from './destination.js'
import { draftHistory } from './history.js'
import { needsOf, startUpProblems } from './needs.js'
import { formatOf, readOperands } from './operands.js'
import { changeFiles, ownFiles, type Project, projectFiles } from './project.js'
import { printReport, reportOf } from './report.js'

export interface ImportOptions {
  out: string
  header?: string
  json?: boolean
}

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/

export async function runImport(operands: readonly string[], { out, header, json }: ImportOptions): Promise<void> {
  if (header !== undefined && !HEADER_NAME.test(header))
    throw new UsageError(`${JSON.stringify(header)} cannot be the name of a header. Use one such as Acme-Version.`)
  if (out === '') throw new UsageError('--out needs the name of a directory.')
  const destination = destinationOf(out)
  refuseTaken(out, ownFiles(destination))
  const progress = startProgress(process.stderr, true)
  try {
    const published = await readOperands(operands, header ?? 'X-API-Version', progress.update)
    const format = formatOf(published)
    const history = await draftHistory(published, progress.update)
    progress.update('Starting the app')
    const project: Project = { ...history, ...destination, format, header, needs: needsOf(history) }
    const problems = await startUpProblems(history, project.needs)
    const changes = changeFiles(project)
    const files = projectFiles(project, changes)
    writeProject(out, files)
    progress.done()
    const report = reportOf(project, changes, [...files.keys()], problems)
    if (problems.length > 0) process.exitCode = 1
    if (json) printJson(report)
    else print(printReport(report))
  } finally {
    progress.done()
  }
}
