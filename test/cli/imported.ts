import { createRequire } from 'node:module'

/** Loads a JavaScript module of a project as Node does, with its questions left open. */
export function loadDraft(project, name) {
  process.env.API_VERSIONS_DRAFT = '1'
  try {
    return createRequire(project.path('package.json'))(project.path(name))
  } finally {
    delete process.env.API_VERSIONS_DRAFT
  }
}

/** Puts source text in the place of each `todo()` for whose question `answer` gives some. It also gets the option's name. */
export function answerQuestions(project, directory, answer) {
  const asking = /^(?! *\/\/).*todo\('.*$/gm
  const question = /(?:(\w+): )?todo\('((?:\\.|[^'\\])*)'\)/g
  for (const name of project.list(directory)) {
    const answered = project.read(`${directory}/${name}`).replace(asking, (line) =>
      line.replace(question, (asked, option, text) => {
        const source = answer(text, option)
        if (source === undefined) return asked
        return option === undefined ? source : `${option}: ${source}`
      }),
    )
    project.write(`${directory}/${name}`, answered)
  }
}
