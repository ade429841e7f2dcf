// The entry point `cucumber-scenario-scope/web`.
export { webScopes, type WebOptions, type WebScopes } from './middleware'
export { CURRENT_REQUEST, CURRENT_RESPONSE, CURRENT_SOCKET } from './scopes'
