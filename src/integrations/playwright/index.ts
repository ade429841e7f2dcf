// The entry point `cucumber-scenario-scope/playwright`. This folder uses the library's public API and nothing else of it.
export { definePlaywright } from './define-playwright'
export type { PlaywrightBeans, PlaywrightModule, PlaywrightOptions, RecordingMode, ScreenshotMode } from './types'
