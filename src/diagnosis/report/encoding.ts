// A redirection in Windows PowerShell writes UTF-16, which shows in a byte order mark or in a zero beside each letter.
import { StringDecoder } from 'node:string_decoder'

/** Takes the first chunk of a file, and gives a function that decodes all its chunks in turn. */
export function decoderFor([first, second]: Buffer): (bytes: Buffer) => string {
  const isBigEndian = first === 0xfe || first === 0
  if (!isBigEndian && first !== 0xff && second !== 0) return StringDecoder.prototype.write.bind(new StringDecoder())
  const decoder = new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le')
  return (bytes) => decoder.decode(bytes, { stream: true })
}
