export { type Diff, type DiffSchemasOptions, diff, diffSchemas } from './diff.js'
export { draft } from './draft/draft.js'
export {
  type Call,
  type Draft,
  type DraftedInstruction,
  type DraftOptions,
  type MarkedCopy,
  Question,
  type Unreleased,
} from './draft/drafted.js'
export { type PrintOptions, printChange, printQuestions } from './draft/print/change.js'
export { undoText } from './draft/print/instructions.js'
export { type FormatOptions, formatMarkdown, formatText, type TextOptions } from './format.js'
export { DocumentError } from './source.js'
