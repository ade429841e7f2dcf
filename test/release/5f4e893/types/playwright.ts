export type {
  PlaywrightBeans,
  PlaywrightModule,
  PlaywrightOptions,
  RecordingMode,
  ScreenshotMode,
} from 'cucumber-scenario-scope/playwright'
