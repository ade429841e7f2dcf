// A route handler or a listener may still be at work when its context is closed. What it throws then is nobody's failure.
import type { BrowserContext, Page } from 'playwright-core'

type RouteHandler = Parameters<Page['route']>[1]

const EVENTS = [
  ...['request', 'response', 'requestfinished', 'requestfailed', 'console'],
  ...['dialog', 'download', 'filechooser', 'popup', 'page'],
]

/**
 * Playwright's `unrouteAll` is not enough. It misses a handler that has used up its `times`, and until the context is
 * closed it lets the requests that were mocked go to the real server.
 */
export function ignoreLateRouteErrors(context: BrowserContext, isOver: () => boolean): void {
  const wrappers = new WeakMap<RouteHandler, RouteHandler>()
  const wrapperOf = (handler: RouteHandler): RouteHandler => {
    const wrapper: RouteHandler = async (...args) => {
      try {
        await handler(...args)
      } catch (error) {
        if (!isOver()) throw error
      }
    }
    if (!wrappers.has(handler)) wrappers.set(handler, wrapper)
    return wrappers.get(handler) as RouteHandler
  }
  const wrapRoutes = (owner: BrowserContext | Page): void => {
    const [route, unroute] = [owner.route.bind(owner), owner.unroute.bind(owner)]
    owner.route = (url, handler, options) => route(url, wrapperOf(handler), options)
    owner.unroute = (url, handler) => unroute(url, handler && (wrappers.get(handler) ?? handler))
  }
  ;[context.on('page', wrapRoutes), ...context.pages()].forEach(wrapRoutes)
}

/** Call just before closing the context. */
export function ignoreLateListenerErrors(context: BrowserContext): void {
  for (const owner of [context, ...context.pages()])
    for (const event of EVENTS) void owner.removeAllListeners(event, { behavior: 'ignoreErrors' })
}
