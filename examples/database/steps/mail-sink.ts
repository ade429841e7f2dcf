// An SMTP server that keeps what it gets.
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'

export async function startMailSink() {
  const messages: string[] = []
  const smtp = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, _session, done) => text(stream).then((message) => (messages.push(message), done()), done),
  })
  await once(smtp.listen(0, '127.0.0.1'), 'listening')
  return {
    url: `smtp://127.0.0.1:${(smtp.server.address() as AddressInfo).port}`,
    subjectsFor: (address: string) =>
      messages
        .filter((message) => message.includes(`To: ${address}`))
        .map((message) => /^Subject: (.*)/m.exec(message)?.[1]),
    clear: () => messages.splice(0),
    stop: () => new Promise<void>((resolve) => smtp.close(resolve)),
  }
}
