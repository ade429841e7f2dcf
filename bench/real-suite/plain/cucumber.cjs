module.exports = { default: { requireModule: ['tsx/cjs'], require: ['plain/support.ts', 'plain/steps.ts'] } }
