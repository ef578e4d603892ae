/**
 * The release's tests that cannot run through the entry points and the bin. An entry leaves out a file, or those of its
 * tests whose full name starts with `name`.
 */
export const leftOut = [
  {
    file: 'test/cli/binary.test.ts',
    name: 'the binary > shows progress on a terminal',
    reason: 'calls the internal progress bar',
  },
  { file: 'test/data/decode.test.ts', reason: 'calls the internal text decoder' },
  { file: 'test/data/fuzz.test.ts', name: 'record files, fuzzed >', reason: 'calls the internal record reader' },
  {
    file: 'test/data/installed.test.ts',
    name: 'the data entry point > has each of its error codes in the manual',
    reason: 'reads the internal list of codes',
  },
  { file: 'test/data/record-files.test.ts', reason: 'calls the internal record reader' },
  { file: 'test/diff/documents.test.ts', name: 'reports >', reason: 'calls the internal formatters' },
  { file: 'test/diff/draft.test.ts', reason: 'calls the internal drafter' },
  { file: 'test/diff/drafted-file.test.ts', reason: 'calls the internal drafter' },
  { file: 'test/docs/reference.test.ts', reason: 'reads the internal error table, and otherwise only the manual' },
  { file: 'test/portal/start-up.test.ts', reason: 'names internal folders of dist/' },
  { file: 'test/testing/payloads.test.ts', reason: 'calls the internal payload generator' },
]
