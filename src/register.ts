// The entry point `cucumber-scenario-scope/register`: sets the World and adds the library's hooks.
import { setWorldConstructor } from '@cucumber/cucumber'
import { worldFactory } from './cucumber/glue/world'
import { install } from './cucumber/lifecycle/hooks/install'

if (install()) setWorldConstructor(worldFactory())
