import type { Draft } from '../../diff/index.js'
import { tidy, withSchemesOf } from '../import/tidy.js'
import { compareOperands } from '../operands.js'
import type { AppOptions } from '../options.js'
import { checkedDraft } from './checked.js'
import { draftOptions } from './options.js'
import { Trial } from './trial.js'

const OLDER = 'older'

/**
 * The draft between two files or versions. It also restores which named schemas each place holds, so that a draft from
 * the older document to one older still can be listed below it.
 */
export function draftBetween(names: { older: string; newer: string }, appOptions: AppOptions): Promise<Draft> {
  return compareOperands(names, appOptions, async (older, newer, served) => {
    const version = served?.version ?? OLDER
    const trial = served
      ? Trial.ofApp(served.api, version)
      : Trial.ofDocument(withSchemesOf([tidy(older).document], tidy(newer).document), [version])
    const options = { ...(served && draftOptions(served.api, version)), restructures: true }
    const known = served && trial.problemsAbove(version)
    return (await checkedDraft(older, newer, { trial, version, options, known })).draft
  })
}
