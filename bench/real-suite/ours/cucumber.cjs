module.exports = { default: { requireModule: ['tsx/cjs'], require: ['ours/*.ts'] } }
