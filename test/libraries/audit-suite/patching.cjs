// Does at load time what would be a leak in a step.
process.env.LOADED_LATE = 'yes'
globalThis.loadedLate = true
process.on('SIGUSR2', () => {})
