module.exports = { default: { requireModule: ['tsx/cjs'], require: ['own-server/*.ts'] } }
