import type { FastifyBaseLogger } from 'fastify'
import { reportProblems } from '../errors.js'
import { VersionChange } from '../versions/change.js'
import type { Paths } from './options.js'
import { VIEWERS, viewerProblem } from './viewer-files.js'

/** Says at start-up what a bundler has taken from the pages. Only a wrong `assetsFolder` is worth stopping the API for. */
export function checkDeployment(paths: Paths, assetsFolder: string | undefined, log: FastifyBaseLogger): void {
  const viewers = VIEWERS.filter((viewer) => paths[viewer] !== undefined)
  const problems = viewers.flatMap((viewer) => viewerProblem(viewer, assetsFolder) ?? [])
  if (assetsFolder !== undefined) reportProblems(problems)
  // What has renamed our class has renamed the app's too.
  if (paths.changelog !== undefined && !VersionChange.name.includes('VersionChange')) {
    problems.push(
      "A minifier has renamed the changes' classes, whose names make the changelog's permalinks. Keep them, as esbuild does with keepNames.",
    )
  }
  for (const problem of problems) log.warn(problem)
}
