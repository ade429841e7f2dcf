export type { WebOptions, WebScopes } from 'cucumber-scenario-scope/web'
