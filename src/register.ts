// The entry point `cucumber-scenario-scope/register`: sets the World and adds the library's hooks.
import { setWorldConstructor } from '@cucumber/cucumber'
import { install } from './cucumber/install'
import { worldFactory } from './cucumber/world'

if (install()) setWorldConstructor(worldFactory())
