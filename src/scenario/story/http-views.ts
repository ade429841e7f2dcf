// What a person wants to see of an HTTP request, response or error. Their own fields are mostly sockets and settings,
// with credentials under names that nobody could list. Libraries are known by shape, so that none has to be installed.
import { IncomingMessage, OutgoingMessage } from 'node:http'
import { Stream } from 'node:stream'

type HttpFields = Readonly<Record<string, unknown>>

/** `undefined` for any other object. A string stands for an object that has nothing to show. */
export function httpView(value: object): HttpFields | string | undefined {
  const has = (...names: string[]): boolean => names.every((name) => Object.hasOwn(value, name))
  const fields = value as HttpFields
  if (has('isAxiosError') || (value instanceof Error && has('config') && fields.isAxiosError)) return axiosError(fields)
  if (has('status', 'headers', 'config', 'data')) return axiosExchange(fieldsOf(fields.config), fields)
  if (has('req', 'res', 'statusCode', 'header')) return superagentResponse(fields)
  if (has('method', 'url', '_header', '_query')) return superagentRequest(fields)
  if (has('_initializer') || has('_frame', '_selector')) return playwrightObject(fields)
  if (/^\[object Re(sponse|quest)\]$/.test(Object.prototype.toString.call(value))) {
    // The body is a stream, which reading would take away from the test.
    return { method: fields.method, url: fields.url, status: fields.status, headers: fields.headers }
  }
  if (value instanceof IncomingMessage) return nodeMessage(fields)
  if (value instanceof OutgoingMessage) {
    return { method: fields.method, url: fields.path, status: fields.statusCode, headers: value.getHeaders() }
  }
  return value instanceof Stream ? `[${value.constructor.name}]` : undefined
}

function axiosError({ message, code, config, response }: HttpFields): HttpFields {
  return { message, code, ...axiosExchange(fieldsOf(config), fieldsOf(response)) }
}

function axiosExchange(
  { method, baseURL, url = '', params, headers, data }: HttpFields,
  response: HttpFields,
): HttpFields {
  const isWhole = !baseURL || String(url).includes('://')
  return {
    method: typeof method === 'string' ? method.toUpperCase() : undefined,
    url: isWhole ? url : `${String(baseURL).replace(/\/$/, '')}/${String(url).replace(/^\//, '')}`,
    params,
    status: response.status,
    headers: response.headers,
    body: response.data,
    requestHeaders: headers,
    requestBody: data,
  }
}

function superagentRequest({ method, url, header, _data }: HttpFields): HttpFields {
  return { method, url, headers: header, body: _data }
}

function superagentResponse({ request, statusCode, header, body, text }: HttpFields): HttpFields {
  const sent = superagentRequest(fieldsOf(request))
  return {
    method: sent.method,
    url: sent.url,
    status: statusCode,
    headers: header,
    // It gives an empty object for a body that it has no parser for.
    body: text && !Buffer.isBuffer(body) && Object.keys(fieldsOf(body)).length === 0 ? text : body,
    requestHeaders: sent.headers,
    requestBody: sent.body,
  }
}

/** Playwright hands over a response's body only asynchronously. */
function playwrightObject(object: HttpFields): HttpFields | string {
  const call = (holder: HttpFields, method: string): unknown =>
    typeof holder[method] === 'function' ? holder[method]() : undefined
  if (object._selector) return `[Locator ${String(object._selector)}]`
  const url = call(object, 'url')
  if (typeof object.headers !== 'function') return `[${[object._type, url].filter(Boolean).join(' ')}]`
  const request = fieldsOf(call(object, 'request') ?? object)
  return {
    method: call(request, 'method'),
    url,
    status: call(object, 'status'),
    headers: call(object, 'headers'),
    requestBody: call(request, 'postData') ?? undefined,
  }
}

function nodeMessage({ method, url, statusCode, headers, body, req }: HttpFields): HttpFields {
  const sent = fieldsOf(req)
  return { method: method ?? sent.method, url: url || sent.path, status: statusCode ?? undefined, headers, body }
}

function fieldsOf(value: unknown): HttpFields {
  return (Object(value) === value ? value : {}) as HttpFields
}
