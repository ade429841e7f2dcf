// Reads the file of Cucumber's `message` or `html` formatter as a stream. Nothing in it is ever evaluated.
import { createReadStream } from 'node:fs'
import { UsageError } from '../exit'
import { ReportBuilder, type Envelope } from './builder'
import type { Report } from './model'
import { ObjectSplitter } from './object-splitter'

const MESSAGES_IN_HTML = 'CUCUMBER_MESSAGES = ['
/** How zip and gzip files begin. */
const ARCHIVES = ['504b0304', '1f8b']
const MAKE_A_REPORT = 'give the file that cucumber-js writes with `--format message:FILE` or `--format html:FILE`.'

export async function readReport(file: string): Promise<Report> {
  const builder = new ReportBuilder()
  let [messages, unreadable] = [0, 0]
  const splitter = new ObjectSplitter((json) => {
    try {
      builder.read(JSON.parse(json.includes('\\x3C') ? asJson(json) : json) as Envelope)
      messages++
    } catch {
      unreadable++
    }
  })
  for await (const bytes of messageBytes(file)) {
    splitter.write(bytes)
    if (splitter.hasStopped) break
  }
  const { report } = builder
  if (report.start === undefined && report.scenarios.length === 0)
    throw new UsageError(`${file} is no Cucumber report, or ends before its first scenario.`, MAKE_A_REPORT)
  if (unreadable > 0) console.error(`${file} is damaged: ${unreadable} of its messages cannot be read.`)
  if (splitter.hasStopped === 'at other text' && !report.isComplete)
    console.error(`${file} has other text after message ${messages}, where reading stopped.`)
  return report
}

/** The HTML report writes `<` in a way that JavaScript has and JSON lacks. */
function asJson(script: string): string {
  return script.replace(/\\(?:x3C|.)/g, (escape) => (escape === '\\x3C' ? '<' : escape))
}

async function* messageBytes(file: string): AsyncGenerator<Buffer> {
  let unread: Buffer | undefined = Buffer.alloc(0)
  let isFirst = true
  for await (const chunk of chunksOf(file)) {
    const isNdjson = isFirst && /^\uFEFF?\s*\{/.test(chunk.toString('utf8', 0, 64))
    if (isFirst && ARCHIVES.some((start) => chunk.toString('hex', 0, 4).startsWith(start)))
      throw new UsageError(`${file} is an archive.`, 'unpack it, and give the report that it holds.')
    isFirst = false
    if (!unread) yield chunk
    else if (isNdjson) {
      unread = undefined
      yield chunk.subarray(chunk.indexOf('{'))
    } else {
      const text: Buffer = Buffer.concat([unread, chunk])
      const at = text.indexOf(MESSAGES_IN_HTML)
      unread = at < 0 ? text.subarray(-MESSAGES_IN_HTML.length) : undefined
      if (at >= 0) yield text.subarray(at + MESSAGES_IN_HTML.length)
    }
  }
}

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(file, { highWaterMark: 1 << 20 })
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${(error as Error).message}.`, MAKE_A_REPORT)
  }
}
