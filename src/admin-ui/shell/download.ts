import { Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { HEADERS } from './site.ts'

const CHUNK_LENGTH = 32 * 1024

/** A CSV file, sent as it is written. */
export function download(name: string, lines: AsyncIterable<string>): Response {
  const body = Readable.toWeb(Readable.from(inChunks(lines), { objectMode: false }))
  return new Response(body as ReadableStream, {
    headers: {
      ...HEADERS,
      'content-type': 'text/csv; charset=utf-8',
      'content-disposition': `attachment; filename="tillwatch-${name}.csv"`,
    },
  })
}

/** SQLite answers without waiting, so other requests are given a turn between chunks. */
async function* inChunks(lines: AsyncIterable<string>): AsyncGenerator<string> {
  let chunk = ''
  for await (const line of lines) {
    chunk += line
    if (chunk.length < CHUNK_LENGTH) continue
    yield chunk
    chunk = ''
    await nextTurn()
  }
  yield chunk
}
