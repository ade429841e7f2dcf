const { randomUUID, scrypt, timingSafeEqual } = require('node:crypto')
const { promisify } = require('node:util')

async function hash(password, salt = randomUUID()) {
  return `${salt}:${(await promisify(scrypt)(password, salt, 32)).toString('hex')}`
}

async function matches(password, stored) {
  return timingSafeEqual(Buffer.from(await hash(password, stored.split(':')[0])), Buffer.from(stored))
}

module.exports = { hash, matches }
