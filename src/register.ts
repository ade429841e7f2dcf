// The entry point `cucumber-scenario-scope/register`: sets the World and adds the library's hooks.
import { setWorldConstructor } from '@cucumber/cucumber'
import { worldFactory } from './cucumber/glue/world'
import { install } from './cucumber/lifecycle/hooks/install'

const support = install()
if (support && !support.defaultWorld) setWorldConstructor((support.defaultWorld = worldFactory()))

// A program that loads its support code again, as a watcher does, needs all of this again.
Reflect.deleteProperty(require.cache, __filename)
