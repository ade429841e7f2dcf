// The entry point that has to be loaded as a module. Among the paths of support files, it matches nothing, in silence.
export const REGISTER = 'cucumber-scenario-scope/register'

export const MISPLACED_REGISTER =
  `'${REGISTER}' was not loaded: Cucumber takes an entry of import or require for a pattern of files.\n` +
  `Fix: write requireModule: ['${REGISTER}'], or import it at the top of a support file.`
