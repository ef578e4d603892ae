import { cpSync } from 'node:fs'
import { quickProject } from './project.js'

/** A project with one of the committed locks, and the app that it was written for as `app.ts`. */
export function sampleProject(name) {
  const app = quickProject()
  cpSync(new URL(name, import.meta.url), app.root, { recursive: true })
  app.write('app.ts', app.read('app.js'))
  return app
}

export const statuses = (report) => report.versions.map(({ version, status }) => `${version} ${status}`)

export const messages = (report) => report.versions.flatMap(({ entries }) => entries.map(({ message }) => message))

export const valuesIn = (app, version) =>
  JSON.parse(app.read(`api-versions.lock/${version}.json`))['x-api-versions-values']
