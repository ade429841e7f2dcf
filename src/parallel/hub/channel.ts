// Calls in both directions over one socket. Each message is its length, then its V8 serialization.
import type { Socket } from 'node:net'
import { deserialize, serialize } from 'node:v8'
import type { Method } from '../../container/declare/decorators/member'
import { describeError, ScenarioScopeError } from '../../container/errors'

type Handlers<T> = { [Name in keyof T]: (...args: never) => unknown }

type ChannelMessage =
  | { readonly call: string; readonly args: unknown[]; readonly id: number | undefined }
  | { readonly answers: number; readonly value?: unknown; readonly failure?: string }

const HEADER = 4

export class Channel<Remote extends Handlers<Remote>> {
  readonly #pending = new Map<number, { resolve(value: never): void; reject(error: Error): void }>()
  #chunks: Buffer[] = []
  #buffered = 0
  #needed = HEADER
  #calls = 0
  #cause: string | undefined

  constructor(
    private readonly socket: Socket,
    private readonly handlers: object,
    onClose?: () => void,
  ) {
    // The runner's own channel keeps both ends alive for as long as they are needed.
    socket.unref()
    socket.on('data', (chunk: Buffer) => this.#receive(chunk))
    socket.on('error', (error) => (this.#cause = error.message))
    socket.on('close', () => {
      for (const { reject } of this.#pending.values()) reject(this.#lost())
      this.#pending.clear()
      onClose?.()
    })
  }

  ask<Name extends keyof Remote & string>(
    call: Name,
    ...args: Parameters<Remote[Name]>
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    if (this.socket.destroyed) return Promise.reject(this.#lost())
    const id = this.#calls++
    this.#send({ call, args, id })
    return new Promise((resolve, reject) => this.#pending.set(id, { resolve, reject }))
  }

  tell<Name extends keyof Remote & string>(call: Name, ...args: Parameters<Remote[Name]>): void {
    this.#send({ call, args, id: undefined })
  }

  #send(message: ChannelMessage): void {
    const body = serialize(message)
    const frame = Buffer.concat([Buffer.alloc(HEADER), body])
    frame.writeUInt32BE(body.length)
    if (this.socket.writable) this.socket.write(frame)
  }

  #receive(chunk: Buffer): void {
    this.#chunks.push(chunk)
    this.#buffered += chunk.length
    if (this.#buffered < this.#needed) return
    let bytes = Buffer.concat(this.#chunks)
    for (;;) {
      this.#needed = HEADER + (bytes.length < HEADER ? 0 : bytes.readUInt32BE())
      if (bytes.length < this.#needed) break
      void this.#handle(bytes.subarray(HEADER, this.#needed)).catch((error: Error) => this.socket.destroy(error))
      bytes = bytes.subarray(this.#needed)
    }
    this.#chunks = [bytes]
    this.#buffered = bytes.length
  }

  async #handle(bytes: Buffer): Promise<void> {
    const message = deserialize(bytes) as ChannelMessage
    if ('answers' in message) {
      const pending = this.#pending.get(message.answers)
      this.#pending.delete(message.answers)
      if (message.failure === undefined) pending?.resolve(message.value as never)
      else pending?.reject(new Error(message.failure))
      return
    }
    const { call, args, id } = message
    try {
      const value: unknown = await Reflect.apply(Reflect.get(this.handlers, call) as Method, this.handlers, args)
      if (id !== undefined) this.#send({ answers: id, value })
    } catch (error) {
      if (id === undefined) throw error
      this.#send({ answers: id, failure: describeError(error) })
    }
  }

  #lost(): ScenarioScopeError {
    return new ScenarioScopeError(
      `The connection between a worker and the coordinating process is closed${this.#cause ? `: ${this.#cause}` : ''}.`,
      this.socket.bytesRead > 0
        ? 'find out why the other process has ended. It may have crashed, or have been killed.'
        : 'run beans and locks need a local socket in the temporary folder: set TMPDIR to a folder that allows one.',
    )
  }
}
