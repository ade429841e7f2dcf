// Reads the file of Cucumber's `message` or `html` formatter as a stream. Nothing in it is ever evaluated.
import { createReadStream, existsSync, readFileSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { TIMINGS_MEDIA_TYPE } from '../../scenario/timings'
import { UsageError } from '../errors'
import { ReportBuilder, type Envelope } from './builder'
import { decoderFor } from './encoding'
import { MessageSplitter } from './message-splitter'
import type { Report } from './model'

const LARGEST_MESSAGE_IN_MB = 64
const ZIP_OR_GZIP = /^(504b0304|1f8b)/
const MAKE_A_REPORT = 'give the file that cucumber-js writes with `--format message:FILE` or `--format html:FILE`.'

/** Gives one report for each run in the file, which has several where the files of shards were joined. */
export async function readReports(file: string): Promise<Report[]> {
  const builders = [new ReportBuilder()]
  let [unreadable, absent] = [0, 0]
  const splitter = new MessageSplitter((json) => {
    try {
      const message = JSON.parse(json.includes('\\x3C') ? asJson(json) : json) as Envelope
      if (message.meta?.protocolVersion) builders.push(new ReportBuilder())
      // With `externalAttachments`, Cucumber writes the body to a file beside the report.
      if (message.attachment?.url && message.attachment.mediaType === TIMINGS_MEDIA_TYPE) {
        const path = join(dirname(file), basename(message.attachment.url))
        if (!existsSync(path)) return void absent++
        message.attachment.body = readFileSync(path, 'utf8')
      }
      builders.at(-1)?.read(message)
    } catch {
      unreadable++
    }
  })
  let decode: ((bytes: Buffer) => string) | undefined
  for await (const bytes of chunksOf(file)) {
    if (!decode && ZIP_OR_GZIP.test(bytes.toString('hex', 0, 4)))
      throw new UsageError(`${file} is an archive.`, 'unpack it, and give the report that it holds.')
    splitter.write((decode ??= decoderFor(bytes))(bytes))
    if (Number(splitter.pending?.length) > LARGEST_MESSAGE_IN_MB * 2 ** 20)
      throw new UsageError(
        `${file} has a message or other text over the limit of ${LARGEST_MESSAGE_IN_MB} MB.`,
        MAKE_A_REPORT,
      )
  }
  splitter.write('', true)
  const reports = builders
    .map(({ report }) => report)
    .filter((it) => it.version || it.start !== undefined || it.scenarios.length > 0)
  if (reports.length === 0) throw new UsageError(`${file} is no Cucumber report, or is empty.`, MAKE_A_REPORT)
  // A run that is cut off may end in half a message.
  if (unreadable > reports.filter(({ isComplete }) => !isComplete).length)
    console.error(`${file} is damaged: ${unreadable} of its messages cannot be read.`)
  if (absent > 0)
    console.error(
      `${file} lacks ${absent} of its attachments, so beans count as steps.\nFix: keep its attachment-* files beside it.`,
    )
  return reports
}

/** The HTML report writes `<` in a way that JavaScript has and JSON lacks. */
function asJson(script: string): string {
  return script.replace(/\\(?:x3C|.)/g, (escape) => (escape === '\\x3C' ? '<' : escape))
}

async function* chunksOf(file: string): AsyncGenerator<Buffer> {
  try {
    yield* createReadStream(file, { highWaterMark: 1 << 20 })
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${(error as Error).message}.`, MAKE_A_REPORT)
  }
}
