import { isSpace, NEWLINE } from '../json-bytes.js'
import { Splitter } from './splitter.js'

/** JSON Lines: each line that is not blank is a record, so a broken one never harms its neighbours. */
export class LineSplitter extends Splitter {
  #line = 1

  protected scan(chunk: Buffer): void {
    for (let index = 0; index < chunk.length; index++) {
      if (!this.isOpen && !isSpace(chunk[index])) this.open(index, this.#line)
      if (this.isOpen) {
        index = chunk.indexOf(NEWLINE, index)
        if (index === -1) return
        this.close(index)
      }
      if (chunk[index] === NEWLINE) this.#line++
    }
  }

  protected finish(): void {}
}
