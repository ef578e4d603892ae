/**
 * Maps `items` with up to `width` calls under way, and yields the results in the order of the items. A result is
 * handed on as soon as it is ready, even while the source, which may be a quiet queue, has nothing more to give.
 */
export async function* mapInOrder<Item, Result>(
  items: AsyncIterable<Item>,
  width: number,
  map: (item: Item) => Result | Promise<Result>,
): AsyncGenerator<Result> {
  const source = items[Symbol.asyncIterator]()
  const running: Promise<Result>[] = []
  let reading: Promise<void> | undefined
  let ended = false

  const enqueue = (result: Promise<Result>): void => {
    // A failure is thrown in its turn, and must not count as unhandled until then.
    result.catch(() => {})
    running.push(result)
  }
  const read = async (): Promise<void> => {
    try {
      const next = await source.next()
      if (next.done) ended = true
      else if (!ended) enqueue(Promise.resolve(map(next.value)))
    } catch (error) {
      ended = true
      enqueue(Promise.reject(error))
    }
    reading = undefined
  }

  try {
    while (!ended || running.length > 0) {
      if (!ended && running.length < width) reading ??= read()
      const oldest = running[0]?.then(
        () => true,
        () => true,
      )
      const isReady = await Promise.race([oldest, reading].filter((step) => step !== undefined))
      if (isReady) yield await (running.shift() as Promise<Result>)
    }
  } finally {
    ended = true
    const closed = source.return?.()
    // A source that is waiting for its next item answers only after that item, which may never come.
    if (reading === undefined) await closed
    else closed?.catch(() => {})
  }
}
