// What the session scope has to know of express-session.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { warn } from '../../platform/process/warn'

interface SessionRequest {
  readonly session?: Record<string, unknown> | null
  readonly sessionID?: string
  readonly sessionStore?: { get(id: string, callback: (error: unknown, session?: unknown) => void): void }
}

let hasWarned = false

export function expressSessionId(request: IncomingMessage): string | undefined {
  const { session, sessionID } = request as SessionRequest
  return session ? sessionID : undefined
}

/** Under `saveUninitialized: false`, an empty session gets no cookie, and its beans would never be found again. */
export function keepSession(request: IncomingMessage, response: ServerResponse): void {
  const { session, sessionID = '' } = request as SessionRequest
  const isKnownToClient = request.headers.cookie?.includes(encodeURIComponent(sessionID))
  if (!session || isKnownToClient || Object.keys(session).some((key) => key !== 'cookie')) return
  if (!response.headersSent) session.hasScopedBeans = true
  else if (!response.hasHeader('set-cookie') && !hasWarned) {
    hasWarned = true
    warn(
      'A session bean was first used after the headers had been sent, so express-session set no cookie for it.\n' +
        'Fix: use the bean before the response starts, or set saveUninitialized: true.',
    )
  }
}

/** Unsetting `request.session` destroys a session or keeps it, by an option that we cannot see. The store knows. */
export function isStillStored(request: IncomingMessage, id: string): Promise<boolean> {
  const { sessionStore } = request as SessionRequest
  return new Promise((resolve) => {
    if (sessionStore) sessionStore.get(id, (error, session) => resolve(Boolean(error ?? session)))
    else resolve(false)
  })
}
